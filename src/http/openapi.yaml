openapi: 3.1.0
info:
  title: archive-gateway
  version: '1'
  description: >-
    Agencies send signed packages of records and read their reports and receipts; anyone searches and harvests the
    open catalogue. Later releases may add members to any object. Errors are RFC 9457 problem documents.
tags:
  - { name: transfers, description: 'Sending a package, and what became of it' }
  - {
      name: uploads,
      description: "Resumable uploads (tus 1.0). An upload's id becomes the id of its transfer",
    }
  - { name: catalogue, description: 'The open catalogue. A closed record is answered as an unknown one is' }
  - { name: operations, description: For those who run the gateway }
security: []

paths:
  /api/transfers:
    post:
      operationId: sendTransfer
      tags: [transfers]
      summary: Send a package
      security: [{ agencyToken: [] }, { session: [], csrfToken: [] }]
      parameters:
        - $ref: '#/components/parameters/wait'
        - $ref: '#/components/parameters/lang'
        - {
            name: name,
            in: query,
            description: The file's name for lists and the log,
            schema: { type: string },
          }
      requestBody:
        required: true
        description: The package itself, or a signed EEP. Not a form.
        content: { application/zip: {}, application/xml: {}, application/octet-stream: {} }
      responses:
        '200': { $ref: '#/components/responses/Sent', description: With wait. The transfer was accepted. }
        '202':
          {
            $ref: '#/components/responses/Sent',
            description: 'The package is safely on disk, and not decided yet.',
          }
        '422': { $ref: '#/components/responses/Sent', description: With wait. The transfer was rejected. }
        '400': { $ref: '#/components/responses/Problem', description: 'The body is empty, or is a form.' }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '413': { $ref: '#/components/responses/TooLarge' }
        '429': { $ref: '#/components/responses/TooMany' }
        '507': { $ref: '#/components/responses/NoRoom' }
    get:
      operationId: listTransfers
      tags: [transfers]
      summary: List transfers, the newest first
      description: An agency gets its own; staff get everyone's.
      security: [{ agencyToken: [] }, { staffToken: [] }, { session: [] }]
      parameters:
        - { name: agency, in: query, description: For staff only, schema: { type: string } }
        - { name: status, in: query, schema: { $ref: '#/components/schemas/Status' } }
        - {
            name: before,
            in: query,
            description: The id of the last transfer on the page before,
            schema: { type: string },
          }
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
      responses:
        '200':
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [transfers]
                properties:
                  transfers: { type: array, items: { $ref: '#/components/schemas/TransferSummary' } }
        '401': { $ref: '#/components/responses/Unauthenticated' }

  /api/transfers/{id}:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getReport
      tags: [transfers]
      summary: A transfer's report as it stands
      security: [{ agencyToken: [] }, { staffToken: [] }, { session: [] }]
      parameters: [$ref: '#/components/parameters/wait', $ref: '#/components/parameters/lang']
      responses:
        '200':
          description: The report, whatever its status.
          content: { application/json: { schema: { $ref: '#/components/schemas/Report' } } }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '404': { $ref: '#/components/responses/NoSuchTransfer' }

  /api/transfers/{id}/receipt:
    parameters: [$ref: '#/components/parameters/id']
    get:
      operationId: getReceipt
      tags: [transfers]
      summary: The receipt, for a rejection too
      security: [{ agencyToken: [] }, { staffToken: [] }, { session: [] }]
      responses:
        '200': { description: XML signed with the archive's seal., content: { application/xml: {} } }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '404': { $ref: '#/components/responses/NoSuchTransfer' }
        '409': { $ref: '#/components/responses/Problem', description: The transfer is not decided yet. }

  /api/transfers/{id}/report.html:
    parameters: [$ref: '#/components/parameters/id', $ref: '#/components/parameters/lang']
    get:
      operationId: printReport
      tags: [transfers]
      summary: The four-property report (四性检测报告), to print on A4
      security: [{ agencyToken: [] }, { staffToken: [] }, { session: [] }]
      responses:
        '200': { description: One self-contained page., content: { text/html: {} } }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '404': { $ref: '#/components/responses/NoSuchTransfer' }

  /api/transfers/{id}/register.html:
    parameters: [$ref: '#/components/parameters/id', $ref: '#/components/parameters/lang']
    get:
      operationId: printRegister
      tags: [transfers]
      summary: The transfer register (电子档案移交与接收登记表), to print on A4
      security: [{ agencyToken: [] }, { staffToken: [] }, { session: [] }]
      responses:
        '200': { description: One self-contained page., content: { text/html: {} } }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '404': { $ref: '#/components/responses/NoSuchTransfer' }

  /api/uploads:
    options:
      operationId: describeUploads
      tags: [uploads]
      summary: The tus versions and extensions that are offered
      security: [{ agencyToken: [] }, { session: [], csrfToken: [] }]
      responses:
        '204':
          description: In the headers.
          headers:
            Tus-Version: { required: true, schema: { type: string } }
            Tus-Max-Size: { required: true, schema: { type: integer } }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '403': { $ref: '#/components/responses/Forbidden' }
    post:
      operationId: beginUpload
      tags: [uploads]
      summary: Begin an upload, to be finished within seven days
      security: [{ agencyToken: [] }, { session: [], csrfToken: [] }]
      parameters:
        - $ref: '#/components/parameters/tusResumable'
        - { name: Upload-Length, in: header, required: true, schema: { type: integer, minimum: 1 } }
        - {
            name: Upload-Metadata,
            in: header,
            description: '`filename`, a space, and the name in base64',
            schema: { type: string },
          }
      responses:
        '201':
          description: Begun.
          headers:
            Location: { required: true, description: Where to send the bytes, schema: { type: string } }
        '400':
          { $ref: '#/components/responses/Problem', description: Upload-Length is missing or not above 0. }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '412': { description: Tus-Resumable is missing. }
        '413': { $ref: '#/components/responses/TooLarge' }
        '429': { $ref: '#/components/responses/TooMany' }
        '507': { $ref: '#/components/responses/NoRoom' }

  /api/uploads/{id}:
    parameters: [$ref: '#/components/parameters/id', $ref: '#/components/parameters/tusResumable']
    head:
      operationId: getUploadOffset
      tags: [uploads]
      summary: How much has arrived
      security: [{ agencyToken: [] }, { session: [] }]
      responses:
        '200':
          description: The two are equal only once the package is safely queued.
          headers:
            Upload-Offset: { required: true, schema: { type: integer } }
            Upload-Length: { required: true, schema: { type: integer } }
        '401': { description: No valid token or session. }
        '403': { description: The caller is not an agency. }
        '404': { description: The agency has no such upload. }
    patch:
      operationId: continueUpload
      tags: [uploads]
      summary: Send the next bytes
      security: [{ agencyToken: [] }, { session: [], csrfToken: [] }]
      parameters:
        - { name: Upload-Offset, in: header, required: true, schema: { type: integer, minimum: 0 } }
      requestBody: { required: true, content: { application/offset+octet-stream: {} } }
      responses:
        '204':
          description: Stored.
          headers:
            Upload-Offset: { required: true, schema: { type: integer } }
            Transfer-Location:
              { description: 'After the last part, the address of the report', schema: { type: string } }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { description: The agency has no such upload. }
        '409': { description: Upload-Offset is not what has arrived. Ask with HEAD. }
        '429': { $ref: '#/components/responses/TooMany' }
    delete:
      operationId: abandonUpload
      tags: [uploads]
      summary: Give up an unfinished upload
      security: [{ agencyToken: [] }, { session: [], csrfToken: [] }]
      responses:
        '204': { description: Removed. }
        '401': { $ref: '#/components/responses/Unauthenticated' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { description: The agency has no such upload. }

  /api/search:
    get:
      operationId: search
      tags: [catalogue]
      summary: Search the open catalogue
      description: No credential shows more of it.
      parameters:
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/fonds'
        - $ref: '#/components/parameters/category'
        - $ref: '#/components/parameters/year'
        - $ref: '#/components/parameters/retention'
        - {
            name: source,
            in: query,
            description: "`local`, or a harvest source's name",
            schema: { type: string },
          }
        - { name: offset, in: query, schema: { type: integer, minimum: 0, default: 0 } }
        - { name: limit, in: query, schema: { type: integer, minimum: 0, maximum: 200, default: 20 } }
      responses:
        '200':
          description: One page of hits, with the counts for each filter.
          content: { application/json: { schema: { $ref: '#/components/schemas/SearchResult' } } }
        '400': { $ref: '#/components/responses/Problem', description: A parameter is not as described. }

  /catalogue/record:
    get:
      operationId: getRecord
      tags: [catalogue]
      summary: One record in an exchange format
      security: [{}, { partnerToken: [] }]
      parameters:
        - {
            name: code,
            in: query,
            required: true,
            description: The archival code (档号),
            schema: { type: string },
          }
        - name: format
          in: query
          description: "`oai_dc`, `oai_ead`, `marc21`, `rdf`, the record's own profile id, or any format of an export"
          schema: { type: string, default: oai_dc }
      responses:
        '200': { $ref: '#/components/responses/Catalogue' }
        '400': { $ref: '#/components/responses/Problem', description: The record does not have that format. }
        '401': { $ref: '#/components/responses/NotAPartner' }
        '404': { $ref: '#/components/responses/Problem', description: 'Unknown, closed or withdrawn.' }

  /catalogue/export:
    get:
      operationId: exportCatalogue
      tags: [catalogue]
      summary: This archive's records of a fonds or a search, as one file
      security: [{}, { partnerToken: [] }]
      parameters:
        - name: format
          in: query
          required: true
          schema: { enum: [ead, iso2709, turtle, jsonld, csv, xlsx, dbf, dat18] }
        - name: structure
          in: query
          description: Keeps the records of one Henan structure. A DBF needs it where they belong in several.
          schema: { enum: [henan-album, henan-print, henan-digital] }
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/fonds'
        - $ref: '#/components/parameters/category'
        - $ref: '#/components/parameters/year'
        - $ref: '#/components/parameters/retention'
      responses:
        '200': { $ref: '#/components/responses/Catalogue' }
        '400':
          { $ref: '#/components/responses/Problem', description: The format or the structure cannot be used. }
        '401': { $ref: '#/components/responses/NotAPartner' }
        '429': { $ref: '#/components/responses/Problem', description: Too many exports are under way. }

  /oai:
    get:
      operationId: oai
      tags: [catalogue]
      summary: OAI-PMH 2.0
      security: [{}, { partnerToken: [] }]
      parameters:
        - {
            name: arguments,
            in: query,
            required: true,
            style: form,
            explode: true,
            schema: { $ref: '#/components/schemas/OaiArguments' },
          }
      responses:
        '200': { $ref: '#/components/responses/Protocol' }
        '401': { $ref: '#/components/responses/NotAPartner' }
    post:
      operationId: oaiByPost
      tags: [catalogue]
      summary: OAI-PMH 2.0, with the arguments in the body
      security: [{}, { partnerToken: [] }]
      requestBody:
        content:
          { application/x-www-form-urlencoded: { schema: { $ref: '#/components/schemas/OaiArguments' } } }
      responses:
        '200': { $ref: '#/components/responses/Protocol' }
        '401': { $ref: '#/components/responses/NotAPartner' }

  /sru:
    get:
      operationId: sru
      tags: [catalogue]
      summary: SRU 1.2. Without parameters, explain
      parameters:
        - { name: operation, in: query, schema: { enum: [explain, searchRetrieve] } }
        - { name: version, in: query, schema: { type: string } }
        - { name: query, in: query, description: CQL, schema: { type: string } }
        - { name: startRecord, in: query, schema: { type: integer, minimum: 1 } }
        - { name: maximumRecords, in: query, schema: { type: integer, minimum: 0 } }
        - { name: recordSchema, in: query, schema: { type: string } }
        - { name: recordPacking, in: query, schema: { enum: [xml, string] } }
      responses:
        '200': { $ref: '#/components/responses/Protocol' }

  /schemas/package.xsd:
    get:
      operationId: getPackageSchema
      tags: [transfers]
      summary: The schema of package.xml
      responses:
        '200': { $ref: '#/components/responses/Schema' }

  /schemas/rdf.xsd:
    get:
      operationId: getRdfSchema
      tags: [catalogue]
      summary: The schema of the rdf metadata format
      responses:
        '200': { $ref: '#/components/responses/Schema' }

  /schemas/profiles/{profile}.xsd:
    get:
      operationId: getProfileSchema
      tags: [catalogue]
      summary: The schema of a profile's own metadata format
      parameters:
        - { name: profile, in: path, required: true, schema: { type: string }, example: gd-photo }
      responses:
        '200': { $ref: '#/components/responses/Schema' }
        '404': { $ref: '#/components/responses/Problem', description: There is no such profile. }

  /healthz:
    get:
      operationId: getHealth
      tags: [operations]
      summary: Whether the gateway is up and reaches its database
      responses:
        '200':
          description: It does.
          content:
            application/json:
              schema: { type: object, required: [status], properties: { status: { const: ok } } }
        '503': { $ref: '#/components/responses/Problem', description: The database cannot be reached. }

  /metrics:
    get:
      operationId: getMetrics
      tags: [operations]
      summary: Prometheus metrics
      responses:
        '200': { description: The text format., content: { text/plain: {} } }

  /api/openapi.json:
    get:
      operationId: getDescription
      tags: [operations]
      summary: This description
      responses:
        '200': { description: OpenAPI 3.1., content: { application/json: { schema: { type: object } } } }

components:
  securitySchemes:
    agencyToken: { type: http, scheme: bearer, description: From `agency add` or `agency new-token`. }
    staffToken:
      { type: http, scheme: bearer, description: From `account new-token` or the console. It only reads. }
    partnerToken:
      {
        type: http,
        scheme: bearer,
        description: From `partner add`. It adds the controlled records of the partner's fonds.,
      }
    session:
      {
        type: apiKey,
        in: cookie,
        name: gateway_session,
        description: The console's sign-in. A clerk acts as their agency.,
      }
    csrfToken:
      { type: apiKey, in: header, name: X-CSRF-Token, description: Given to the console's own pages. }

  parameters:
    id: { name: id, in: path, required: true, description: The gateway's id, schema: { type: string } }
    wait:
      {
        name: wait,
        in: query,
        description: Answer only when the checks have ended,
        schema: { type: boolean },
      }
    lang:
      {
        name: lang,
        in: query,
        description: 'By default from Accept-Language, else Chinese',
        schema: { enum: [zh, en] },
      }
    tusResumable: { name: Tus-Resumable, in: header, required: true, schema: { const: 1.0.0 } }
    q: { name: q, in: query, description: Words that must all occur, schema: { type: string } }
    fonds: { name: fonds, in: query, schema: { type: string } }
    category: { name: category, in: query, schema: { type: string }, example: ZP }
    year: { name: year, in: query, schema: { type: string } }
    retention: { name: retention, in: query, schema: { type: string }, example: 永久 }

  responses:
    Sent:
      description: The report.
      headers:
        Location: { required: true, description: The address of the report, schema: { type: string } }
      content: { application/json: { schema: { $ref: '#/components/schemas/Report' } } }
    Catalogue:
      description: In the format that was asked for.
      content:
        application/xml: {}
        application/rdf+xml: {}
        application/marc: {}
        application/ld+json: {}
        application/vnd.dbf: {}
        application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        text/turtle: {}
        text/csv: {}
        text/plain: {}
    Protocol:
      {
        description: "The protocol's answer, which is also where it reports an error.",
        content: { text/xml: {} },
      }
    Schema: { description: An XML Schema., content: { application/xml: {} } }
    Problem:
      description: The request cannot be met.
      content: &problem { application/problem+json: { schema: { $ref: '#/components/schemas/Problem' } } }
    Unauthenticated: { description: No valid token or session., content: *problem }
    NotAPartner: { description: A token was sent that is not a partner's., content: *problem }
    Forbidden:
      {
        description: 'The caller is not an agency, or a session came without its CSRF token.',
        content: *problem,
      }
    NoSuchTransfer:
      { description: "There is no such transfer, or it is another agency's.", content: *problem }
    TooLarge: { description: The package is over the limit., content: *problem }
    TooMany:
      {
        description: 'The agency has too many uploads under way, or too many bytes waiting.',
        content: *problem,
      }
    NoRoom: { description: The archive's disk cannot hold the package., content: *problem }

  schemas:
    Text:
      type: object
      description: The same words in Chinese and in English.
      required: [zh, en]
      properties: { zh: { type: string }, en: { type: string } }
    Time: { type: string, pattern: '^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$' }
    Status:
      description: '`rejected`: the agency must fix something. `failed`: the gateway must, and it will try again.'
      enum: [received, checking, awaiting-review, accepted, rejected, failed]
    Channel: { enum: [api, console, drop, local] }
    Problem:
      type: object
      required: [type, title, status, detail, messages]
      properties:
        type: { type: string, pattern: '^urn:archive-gateway:problem:' }
        title: { type: string }
        status: { type: integer }
        detail: { type: string }
        messages: { $ref: '#/components/schemas/Text' }
    Check:
      type: object
      required: [id, property, outcome, examined, skipped, errors, warnings]
      properties:
        id: { type: string }
        property: { enum: [authenticity, integrity, usability, security] }
        outcome:
          { enum: [passed, failed, not-run], description: A check that examined nothing never says passed. }
        examined: { type: integer }
        skipped: { type: integer }
        errors: { type: integer }
        warnings: { type: integer }
        reason: { $ref: '#/components/schemas/Text', description: Why things were skipped. }
    Finding:
      type: object
      required: [code, severity, check, message, messages]
      properties:
        code: { type: string, pattern: '^(package|signature|certificate|file|catalogue|element|record)\.' }
        severity: { enum: [error, warning] }
        check: { type: string, description: The id of the check that found it. }
        message: { type: string, description: 'The place and the fault, in the language asked for.' }
        messages: { $ref: '#/components/schemas/Text', description: The fault without its place. }
        record: { type: string, description: The archival code. }
        element: { type: string }
        suggestion: { type: string, description: What was probably meant. }
        path: { type: string }
        line: { type: integer }
        sheet: { type: string }
        row: { type: integer }
        column: { type: string }
    Report:
      type: object
      required: [id, status, checks, findings, omittedFindings, records]
      properties:
        id: { type: string }
        status: { $ref: '#/components/schemas/Status' }
        transfer:
          type: object
          description: What the package says of itself.
          required: [id, title, created, recordCount, byteCount, digest]
          properties:
            id: { type: string }
            agency: { type: string }
            archive: { type: string }
            title: { type: string }
            description: { type: string }
            correction: { type: string }
            created: { type: string }
            recordCount: { type: integer }
            byteCount: { type: integer }
            digest: { type: string, description: Of package.xml. }
        arrival:
          type: object
          required: [channel, received, uploadName, uploadSize]
          properties:
            agency: { type: string }
            channel: { $ref: '#/components/schemas/Channel' }
            received: { $ref: '#/components/schemas/Time' }
            uploadName: { type: string }
            uploadSize: { type: integer }
            approvedBy: { type: string }
        decided: { $ref: '#/components/schemas/Time' }
        progress:
          type: object
          description: While the status is `checking`.
          required: [state]
          properties:
            state: { $ref: '#/components/schemas/Text' }
            done: { type: number }
            total: { type: number }
        failure:
          {
            $ref: '#/components/schemas/Text',
            description: When the status is `failed`. Only staff get the cause.,
          }
        checks: { type: array, items: { $ref: '#/components/schemas/Check' } }
        findings: { type: array, description: Errors first., items: { $ref: '#/components/schemas/Finding' } }
        omittedFindings: { type: integer, description: How many more were counted than are listed. }
        records:
          type: array
          items:
            type: object
            required: [code]
            properties:
              code: { type: string }
              version: { type: integer }
              identifier: { type: string, description: In OAI-PMH. }
              package: { type: string }
    TransferSummary:
      type: object
      required:
        [
          id,
          status,
          agency,
          channel,
          uploadName,
          received,
          decided,
          transferId,
          title,
          recordCount,
          byteCount,
          sameAs,
        ]
      properties:
        id: { type: string }
        status: { $ref: '#/components/schemas/Status' }
        agency: { type: [string, 'null'] }
        channel: { $ref: '#/components/schemas/Channel' }
        uploadName: { type: string }
        received: { $ref: '#/components/schemas/Time' }
        decided: { type: [string, 'null'] }
        transferId: { type: [string, 'null'], description: The agency's own id. }
        title: { type: [string, 'null'] }
        recordCount: { type: [integer, 'null'] }
        byteCount: { type: [integer, 'null'] }
        sameAs:
          {
            type: [string, 'null'],
            description: 'For a package sent again, the transfer that first brought it.',
          }
    Counts:
      type: array
      items:
        type: object
        required: [value, count]
        properties: { value: { type: string }, count: { type: integer } }
    Hit:
      type: object
      required: [code, title, source, access, withdrawn]
      properties:
        code: { type: string, description: "The archival code, or a harvested record's OAI identifier." }
        title: { type: string }
        creator: { type: string }
        date: { type: string }
        profile: { type: string }
        level: { enum: [volume, item] }
        source: { type: string }
        fonds: { type: string }
        category: { type: string }
        year: { type: string }
        retention: { type: string }
        access: { const: open }
        withdrawn: { const: false }
    SearchResult:
      type: object
      required: [total, exact, offset, limit, hits, facets]
      properties:
        total: { type: integer }
        exact: { type: boolean, description: False where there were more matches than are counted. }
        offset: { type: integer }
        limit: { type: integer }
        hits: { type: array, items: { $ref: '#/components/schemas/Hit' } }
        facets:
          type: object
          required: [fonds, category, year, retention, source]
          properties:
            fonds: { $ref: '#/components/schemas/Counts' }
            category: { $ref: '#/components/schemas/Counts' }
            year: { $ref: '#/components/schemas/Counts' }
            retention: { $ref: '#/components/schemas/Counts' }
            source: { $ref: '#/components/schemas/Counts' }
    OaiArguments:
      type: object
      required: [verb]
      properties:
        verb: { enum: [Identify, ListMetadataFormats, ListSets, ListIdentifiers, ListRecords, GetRecord] }
        metadataPrefix: { type: string }
        identifier: { type: string }
        set: { type: string }
        from: { type: string }
        until: { type: string }
        resumptionToken: { type: string }
