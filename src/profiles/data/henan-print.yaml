id: henan-print
name:
  zh: 河南省档案馆纸质照片档案文件级目录
  en: Henan Provincial Archives, prints
category: ZP
lengthUnit: bytes
paper: true

# prettier-ignore
elements:
  - { id: DH, name: 档号, nameEn: archival code, obligation: mandatory, field: DH, length: 30, roles: [code] }
  - { id: QZH, name: 全宗号, nameEn: fonds identifier, obligation: mandatory, field: QZH, length: 6, digits: 5, pattern: '[0-9A-Z]\d{4}', example: M0002, roles: [fonds] }
  - { id: MLDM, name: 门类代码, nameEn: archival category code, obligation: mandatory, field: MLDM, length: 6, values: [ZP], roles: [category] }
  - { id: BGQX, name: 保管期限, nameEn: retention period, obligation: mandatory, field: BGQX, length: 4, values: [永久, 30年, 10年], roles: [retention] }
  - { id: ND, name: 年度, nameEn: year, obligation: mandatory, field: ND, length: 4, form: year, roles: [year] }
  - { id: BM, name: 部门, nameEn: department, obligation: mandatory, field: BM, length: 100, roles: [department] }
  - { id: JH, name: 卷号/册号, nameEn: album number, obligation: mandatory, field: JH, aliases: [卷号, 册号, 卷号册号, 卷册号], length: 6, digits: 5, pattern: '\d+', example: '00001' }
  - { id: ZPZH, name: 照片组号, nameEn: group number, obligation: mandatory, field: ZPZH, aliases: [组号], length: 4, digits: 4, pattern: '\d{4}', example: '0001' }
  - { id: ZH, name: 张号, nameEn: photograph number, obligation: mandatory, field: ZH, length: 4, digits: 4, pattern: '\d{4}', example: '0001' }
  - { id: DPZH, name: 底片张号, nameEn: negative running number, obligation: mandatory, field: DPZH, length: 5, digits: 5, pattern: '\d{5}', example: '00001' }
  - { id: DPH, name: 底片号, nameEn: negative number, field: DPH, length: 20, form: code }
  - { id: CJZ, name: 参见号, nameEn: related records identifier, field: CJZ, aliases: [CJH], length: 20, roles: [relation] }
  - { id: SYZ, name: 摄影者, nameEn: photographer, obligation: mandatory, field: SYZ, length: 100, roles: [creator] }
  - { id: SJ, name: 时间, nameEn: creation date, obligation: mandatory, field: SJ, length: 8, type: date, roles: [date] }
  - { id: ZTM, name: (组)题名, nameEn: group title, obligation: mandatory, field: ZTM, aliases: [题名, 组题名], length: 160, roles: [title] }
  - { id: WZSM, name: 文字说明, nameEn: caption, obligation: mandatory, field: WZSM, length: 254, roles: [description] }
  - { id: KZBS, name: 控制标识, nameEn: control identifier, obligation: mandatory, field: KZBS, length: 4, values: [公开, 开放, 控制], open: true, roles: [access] }

code:
  form: [QZH, MLDM, BGQX, JH, ZPZH, ZH]
  # The standard does not list the retention codes. These are the ones in common use.
  abbreviations: { 永久: Y, 30年: D30, 10年: D10 }
  volume: { drop: 2 }
