id: henan-album
name:
  zh: 河南省档案馆纸质照片档案卷/册级目录
  en: Henan Provincial Archives, albums of prints
category: ZP
lengthUnit: bytes
level: volume
paper: true

# prettier-ignore
elements:
  - { id: DH, name: 档号, nameEn: archival code, obligation: mandatory, field: DH, length: 20, roles: [code] }
  - { id: QZH, name: 全宗号, nameEn: fonds identifier, obligation: mandatory, field: QZH, length: 6, digits: 5, pattern: '[0-9A-Z]\d{4}', example: M0002, roles: [fonds] }
  - { id: MLDM, name: 门类代码, nameEn: archival category code, obligation: mandatory, field: MLDM, length: 6, values: [ZP], roles: [category] }
  - { id: BGQX, name: 保管期限, nameEn: retention period, obligation: mandatory, field: BGQX, length: 4, values: [永久, 30年, 10年], roles: [retention] }
  - { id: ND, name: 年度, nameEn: year, obligation: mandatory, field: ND, length: 4, form: year, roles: [year] }
  - { id: BM, name: 部门, nameEn: department, obligation: mandatory, field: BM, length: 100, roles: [department] }
  - { id: JH, name: 卷号/册号, nameEn: album number, obligation: mandatory, field: JH, aliases: [卷号, 册号, 卷号册号, 卷册号], length: 6, digits: 5, pattern: '\d+', example: '00001' }
  - { id: ZS, name: 张数, nameEn: number of photographs, obligation: mandatory, field: ZS, length: 4, type: number, units: [张], roles: [extent] }
  - { id: CJH, name: 参见号, nameEn: related records identifier, field: CJH, aliases: [CJZ], length: 20, roles: [relation] }
  - { id: SYZ, name: 摄影者, nameEn: photographer, field: SYZ, length: 100, roles: [creator] }
  - { id: JTM, name: (卷/册)题名, nameEn: album title, obligation: mandatory, field: JTM, aliases: [题名, 卷题名, 册题名, 卷册题名, 卷/册题名], length: 160, roles: [title] }
  - { id: KZBS, name: 控制标识, nameEn: control identifier, obligation: mandatory, field: KZBS, length: 4, values: [公开, 开放, 控制], open: true, roles: [access] }
  - { id: FZ, name: 附注, nameEn: annotation, field: FZ, length: 254, roles: [note] }

code:
  form: [QZH, MLDM, BGQX, JH]
  # The standard does not list the retention codes. These are the ones in common use.
  abbreviations: { 永久: Y, 30年: D30, 10年: D10 }
  count: ZS
