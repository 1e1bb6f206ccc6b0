id: dat46
name:
  zh: 文书类电子文件元数据方案（DA/T 46-2009）
  en: Administrative electronic records (DA/T 46-2009)
category: WS
groups:
  - { name: 组件, perFile: true, level: item }
  - { name: 电子签名, publishable: false }
  - { name: 机构人员, aliases: [机构人员实体], publishable: false }
  - { name: 业务, aliases: [业务实体], publishable: false }
  - { name: 关系, aliases: [实体关系], publishable: false }

# prettier-ignore
elements:
  # Record (文件实体)
  - { id: M1, name: 聚合层次, nameEn: aggregation level, obligation: mandatory, values: [案卷, 文件], default: 文件, roles: [level] }
  - { id: M2, name: 来源, nameEn: provenance, obligation: mandatory, type: container }
  - { id: M3, name: 档案馆名称, nameEn: archives name, obligation: conditional, parent: M2, assign: archiveName, roles: [repository] }
  - { id: M4, name: 档案馆代码, nameEn: archives identifier, obligation: conditional, parent: M2, assign: archiveCode, roles: [repositoryCode] }
  - { id: M5, name: 全宗名称, nameEn: fonds name, obligation: conditional, parent: M2, roles: [fondsName] }
  - { id: M6, name: 立档单位名称, nameEn: fonds constituting unit name, obligation: mandatory, parent: M2, roles: [provenance] }
  - { id: M7, name: 电子文件号, nameEn: electronic record code, obligation: mandatory, form: code, unique: warning, roles: [identifier] }
  - { id: M8, name: 档号, nameEn: archival code, obligation: mandatory, roles: [code] }
  - { id: M9, name: 全宗号, nameEn: fonds identifier, obligation: conditional, parent: M8, form: code, roles: [fonds] }
  - { id: M10, name: 目录号, nameEn: catalogue number, obligation: conditional, parent: M8, form: code }
  - { id: M11, name: 年度, nameEn: year, obligation: mandatory, parent: M8, type: number, form: year, roles: [year] }
  - { id: M12, name: 保管期限, nameEn: retention period, obligation: mandatory, parent: M8, values: [永久, 长期, 短期, 30年, 10年], open: true, roles: [retention] }
  - { id: M13, name: 机构或问题, nameEn: organizational structure or function, obligation: conditional, parent: M8, roles: [department] }
  - { id: M14, name: 类别号, nameEn: category code, parent: M8, form: code }
  - { id: M15, name: 室编案卷号, nameEn: agency file number, obligation: conditional, parent: M8, when: { level: volume }, unless: { used: M16 }, form: code }
  - { id: M16, name: 馆编案卷号, nameEn: archives file number, obligation: conditional, parent: M8, form: code }
  - { id: M17, name: 室编件号, nameEn: agency item number, obligation: conditional, parent: M8, when: { level: item }, unless: { used: M18 }, type: number }
  - { id: M18, name: 馆编件号, nameEn: archives item number, obligation: conditional, parent: M8, type: number }
  - { id: M19, name: 文档序号, nameEn: document sequence number, obligation: conditional, parent: M8, group: 组件, when: { element: M41, is: 组合文件 }, once: true, form: code }
  - { id: M20, name: 页号, nameEn: page number, parent: M8, form: code }
  - { id: M21, name: 内容描述, nameEn: content description, obligation: mandatory, type: container }
  - { id: M22, name: 题名, nameEn: title, obligation: mandatory, parent: M21, roles: [title] }
  - { id: M23, name: 并列题名, nameEn: parallel title, parent: M21, roles: [alternativeTitle] }
  - { id: M24, name: 副题名, nameEn: alternative title, parent: M21, roles: [alternativeTitle] }
  - { id: M25, name: 说明题名文字, nameEn: other title information, parent: M21, roles: [alternativeTitle] }
  - { id: M26, name: 主题词, nameEn: descriptor, parent: M21, repeatable: true, split: ';；|、,，', roles: [subject] }
  - { id: M27, name: 关键词, nameEn: keyword, parent: M21, roles: [keyword] }
  - { id: M28, name: 人名, nameEn: personal name, parent: M21, roles: [person] }
  - { id: M29, name: 摘要, nameEn: abstract, parent: M21, roles: [description] }
  - { id: M30, name: 分类号, nameEn: class code, parent: M21, roles: [classNumber] }
  - { id: M31, name: 文件编号, nameEn: document number, parent: M21, aliases: [文号], roles: [documentNumber] }
  - { id: M32, name: 责任者, nameEn: author, obligation: conditional, parent: M21, when: { level: item }, roles: [creator] }
  - { id: M33, name: 日期, nameEn: date, obligation: mandatory, parent: M21, type: date, roles: [date] }
  - { id: M34, name: 文种, nameEn: document type, parent: M21, values: [命令(令), 决定, 公告, 通告, 通知, 通报, 议案, 报告, 请示, 批复, 意见, 函, 会议纪要, 指示, 决议, 公报, 条例, 规定], open: true, roles: [documentType] }
  - { id: M35, name: 紧急程度, nameEn: precedence, parent: M21, values: [特提, 特急, 加急, 平急, 急件], open: true }
  - { id: M36, name: 主送, nameEn: principal receiver, parent: M21 }
  - { id: M37, name: 抄送, nameEn: other receivers, parent: M21 }
  - { id: M38, name: 密级, nameEn: security classification, obligation: mandatory, parent: M21, values: [公开, 限制, 秘密, 机密, 绝密], default: 公开, roles: [classification] }
  - { id: M39, name: 保密期限, nameEn: secrecy period, parent: M21 }
  - { id: M40, name: 形式特征, nameEn: formal characteristics, obligation: mandatory, type: container }
  - { id: M41, name: 文件组合类型, nameEn: document aggregation type, obligation: conditional, parent: M40, when: { level: item }, values: [单件, 组合文件], default: 单件 }
  - { id: M42, name: 件数, nameEn: total number of items, obligation: conditional, parent: M40, when: { level: volume }, type: number, units: [件] }
  - { id: M43, name: 页数, nameEn: total number of pages, obligation: conditional, parent: M40, when: { level: volume }, type: number, units: [页], roles: [extent] }
  - { id: M44, name: 语种, nameEn: language, parent: M40, default: 汉语, roles: [language] }
  - { id: M45, name: 稿本, nameEn: manuscript type, parent: M40, values: [草稿, 定稿, 正本, 副本, 试行本, 修订本], open: true }
  - { id: M46, name: 电子属性, nameEn: electronic attributes, obligation: conditional, type: container, level: item }
  - { id: M47, name: 格式信息, nameEn: format information, parent: M46, group: 组件, capture: format, roles: [format] }
  - { id: M48, name: 计算机文件名, nameEn: computer file name, obligation: conditional, parent: M46, group: 组件, when: { level: item }, capture: fileName, split: ';；|', roles: [fileName] }
  - { id: M49, name: 计算机文件大小, nameEn: computer file size, obligation: conditional, parent: M46, group: 组件, when: { level: item }, type: number, form: size, capture: fileSize, roles: [fileSize] }
  - { id: M50, name: 文档创建程序, nameEn: document creating application, parent: M46, group: 组件, capture: software, manual: true }
  - { id: M51, name: 信息系统描述, nameEn: information system description, parent: M46, repeatable: true, publishable: false }
  - { id: M52, name: 数字化属性, nameEn: digitization attributes, obligation: conditional, type: container, group: 组件 }
  - { id: M53, name: 数字化对象形态, nameEn: physical record characteristics, parent: M52 }
  - { id: M54, name: 扫描分辨率, nameEn: scanning resolution, obligation: conditional, parent: M52, when: { used: M52 } }
  - { id: M55, name: 扫描色彩模式, nameEn: scanning color model, obligation: conditional, parent: M52, when: { used: M52 }, values: [黑白二值, 灰度, 彩色] }
  - { id: M56, name: 图像压缩方案, nameEn: image compression scheme, parent: M52 }
  - { id: M57, name: 电子签名, nameEn: electronic signature, type: container, repeatable: true, group: 电子签名 }
  - { id: M58, name: 签名规则, nameEn: signature rules, obligation: conditional, parent: M57, when: { used: M57 } }
  - { id: M59, name: 签名时间, nameEn: signature time, parent: M57, type: datetime }
  - { id: M60, name: 签名人, nameEn: signer, parent: M57 }
  - { id: M61, name: 签名结果, nameEn: signature, obligation: conditional, parent: M57, when: { used: M57 } }
  - { id: M62, name: 证书, nameEn: certificate, obligation: conditional, parent: M57, when: { used: M57 }, repeatable: true }
  - { id: M63, name: 证书引证, nameEn: certificate reference, parent: M57 }
  - { id: M64, name: 签名算法标识, nameEn: signature algorithm identifier, obligation: conditional, parent: M57, when: { used: M57 }, values: [1.2.840.113549.1.1.4, 1.2.840.113549.1.1.5, 1.2.840.113549.1.1.11, 1.2.840.113549.1.1.13, 1.2.840.10040.4.3], open: true }
  - { id: M65, name: 存储位置, nameEn: storage location, obligation: mandatory, type: container, publishable: false }
  - { id: M66, name: 当前位置, nameEn: current location, parent: M65, assign: location }
  - { id: M67, name: 脱机载体编号, nameEn: offline medium identifier, obligation: mandatory, parent: M65, missing: warning, repeatable: true, split: ';；|' }
  - { id: M68, name: 脱机载体存址, nameEn: offline medium storage location, parent: M65, repeatable: true, split: ';；|' }
  - { id: M69, name: 缩微号, nameEn: microform identifier, parent: M65 }
  - { id: M70, name: 权限管理, nameEn: rights management, obligation: mandatory, type: container }
  - { id: M71, name: 知识产权说明, nameEn: intellectual property statement, parent: M70, roles: [rights] }
  - { id: M72, name: 授权对象, nameEn: authorized agent, parent: M70, repeatable: true, split: ';；|', publishable: false }
  - { id: M73, name: 授权行为, nameEn: permission assignment, parent: M70, repeatable: true, split: ';；|', values: [公布, 复制, 浏览, 解密], open: true, publishable: false }
  - { id: M74, name: 控制标识, nameEn: control identifier, parent: M70, values: [开放, 控制], open: true, roles: [access] }
  - { id: M75, name: 附注, nameEn: annotation, repeatable: true, roles: [note] }
  # Agent (机构人员实体)
  - { id: M76, name: 机构人员类型, nameEn: agent type, group: 机构人员, values: [单位, 内设机构, 个人] }
  - { id: M77, name: 机构人员名称, nameEn: agent name, obligation: mandatory, group: 机构人员 }
  - { id: M78, name: 组织机构代码, nameEn: organization code, group: 机构人员, form: code }
  - { id: M79, name: 个人职位, nameEn: position name, group: 机构人员 }
  # Business (业务实体)
  - { id: M80, name: 业务状态, nameEn: business status, obligation: mandatory, group: 业务, values: [历史行为, 计划任务] }
  - { id: M81, name: 业务行为, nameEn: business activity, obligation: mandatory, group: 业务, values: [草拟, 审核, 签发, 会签, 复核, 缮印, 用印, 登记, 分发, 签收, 拟办, 批办, 承办, 催办, 价值鉴定, 整理, 立卷, 归档, 检查, 移交, 接收, 案卷调整, 归档文件调整, 真实性、完整性、有效性鉴定, 格式检测, 封装, 划控, 划控审批, 升降解密, 升降解密审批, 重新标识, 拷贝, 缩微, 扫描, 载体迁移, 平台迁移, 格式转换, 公布, 公布审批, 销毁, 销毁审批, 监销, 备份, 存储, 利用, 利用审批], open: true }
  - { id: M82, name: 行为时间, nameEn: action time, obligation: mandatory, group: 业务, type: datetime }
  - { id: M83, name: 行为依据, nameEn: action mandate, group: 业务 }
  - { id: M84, name: 行为描述, nameEn: action description, group: 业务 }
  # Relations (实体关系)
  - { id: M85, name: 实体标识符, nameEn: entity identifier, obligation: mandatory, group: 关系, alsoIn: [机构人员, 业务], aliases: [机构人员标识符, 业务标识符] }
  - { id: M86, name: 关系类型, nameEn: relation type, group: 关系, values: [文件-文件, 文件-案卷, 案卷-文件, 案卷-案卷, 文件-单位, 文件-内设机构, 文件-个人, 案卷-单位, 案卷-内设机构, 案卷-个人, 文档-单位, 文档-内设机构, 文档-个人, 文件-业务, 案卷-业务, 文档-业务, 单位-业务, 内设机构-业务, 个人-业务, 文档-文档, 文档-文件, 文件-文档, 个人-内设机构, 内设机构-单位, 个人-单位, 业务-文件-机构人员, 业务-案卷-机构人员, 业务-文档-机构人员] }
  - { id: M87, name: 关系, nameEn: relation, group: 关系, values: [转发/被转发, 来文/复文, 正文/附件, 新版本/旧版本, 包含/被包含, 前/后, 替代/被替代, 参考/被参考, 参见/被参见, 引用/被引用, 操控/被操控, 完成/被完成, 形成/被形成, 隶属/被隶属], open: true }
  - { id: M88, name: 关系描述, nameEn: relation description, group: 关系 }

code:
  parts: [M9, M11, M10, M14, M15, M16, M19, M20]
  runningNumbers: [M17, M18]
  volume: { drop: 1, given: [M15, M16] }
  count: M42

rules:
  - { rule: paired, elements: [M72, M73] }
  - { rule: organisationCode, element: M78 }

signature: { value: M61, certificate: M62, algorithm: M64, rule: M58, time: M59, signer: M60 }

history:
  expected: true
  actions:
    accept: 接收
    correct: 接收更正
    revise: 修改著录
    appraise: 划控
    declassify: 升降解密
    withdraw: 撤出目录
  agent:
    group: 机构人员
    identifier: { element: M85, prefix: 馆编机构人员 }
    values: { M76: '{kind}', M77: '{by}' }
  activity:
    group: 业务
    identifier: { element: M85, prefix: 馆编业务 }
    values: { M80: 历史行为, M81: '{action}', M82: '{time}', M83: '{reason}', M84: '{by}（{agent}）' }
