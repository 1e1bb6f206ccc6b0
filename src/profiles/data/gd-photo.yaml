id: gd-photo
name:
  zh: 广东省档案馆照片类电子档案元数据方案
  en: Guangdong Provincial Archives, digital photographs
category: ZP
groups:
  - { name: 组件, aliases: [组件实体], perFile: true, level: item }
  - { name: 过程, aliases: [过程实体], publishable: false }

# prettier-ignore
elements:
  # Record (文件实体)
  - { id: A1, name: 聚合层次, nameEn: aggregation level, obligation: mandatory, values: [卷, 件], roles: [level] }
  - { id: A2, name: 档案馆代码, nameEn: archives identifier, obligation: conditional, assign: archiveCode, roles: [repositoryCode] }
  - { id: A3, name: 档案馆名称, nameEn: archives name, obligation: conditional, assign: archiveName, roles: [repository] }
  - { id: A4, name: 档号, nameEn: archival code, obligation: mandatory, roles: [code] }
  - { id: A5, name: 全宗号, nameEn: fonds identifier, obligation: conditional, form: code, roles: [fonds] }
  - { id: A6, name: 目录号, nameEn: catalogue number, obligation: conditional, form: code }
  - { id: A7, name: 册号, nameEn: album number, obligation: conditional, form: code }
  - { id: A8, name: 组号, nameEn: group number, obligation: conditional, form: code }
  - { id: A9, name: 张号, nameEn: photograph number, obligation: mandatory, level: item, form: code }
  - { id: A10, name: 年度, nameEn: year, obligation: mandatory, type: number, form: year, roles: [year] }
  - { id: A11, name: 组题名, nameEn: group title, roles: [groupTitle] }
  - { id: A12, name: 照片标题, aliases: [题名], nameEn: title, obligation: mandatory, roles: [title] }
  - { id: A13, name: 部门, nameEn: department, obligation: conditional, roles: [department] }
  - { id: A14, name: 部门代码, nameEn: department code, obligation: conditional, form: code }
  - { id: A15, name: 摄影者, nameEn: photographer, roles: [creator] }
  - { id: A16, name: 著录者, nameEn: described by, publishable: false }
  - { id: A17, name: 摄影时间, nameEn: creation date, type: datetime, form: free, capture: created, manual: true, roles: [date] }
  - { id: A18, name: 摄影地点, nameEn: place, roles: [place] }
  - { id: A19, name: 活动性质, nameEn: nature of the event, roles: [subject] }
  - { id: A20, name: 活动内容, nameEn: content of the event, roles: [description] }
  - { id: A21, name: 核心人物, nameEn: central people, roles: [person] }
  - { id: A22, name: 主要人物, nameEn: main people, roles: [person] }
  - { id: A23, name: 随同人员, nameEn: accompanying people, roles: [person] }
  - { id: A24, name: 其他人员, nameEn: other people, roles: [person] }
  - { id: A25, name: 活动类型, nameEn: type of event, values: [具体日程, 政务活动, 政务子活动] }
  - { id: A26, name: 保管期限, nameEn: retention period, obligation: mandatory, values: [永久, 30年, 10年], open: true, roles: [retention] }
  - { id: A27, name: 密级, nameEn: security classification, obligation: mandatory, values: [绝密, 机密, 秘密, 内部, 无], roles: [classification] }
  - { id: A28, name: 保密期限, nameEn: secrecy period }
  - { id: A29, name: 解密标识, nameEn: declassification mark, values: [已解密, 未解密], roles: [declassification] }
  - { id: A30, name: 解密日期, nameEn: declassification date, type: date }
  - { id: A31, name: 开放状态, nameEn: access status, obligation: mandatory, values: [原控, 开放, 控制], default: 原控, roles: [access] }
  - { id: A32, name: 张数, nameEn: number of photographs, type: number, units: [张], roles: [extent] }
  - { id: A33, name: 底片号, nameEn: negative number, form: code }
  - { id: A34, name: 参见号, nameEn: related records identifier, roles: [relation] }
  - { id: A35, name: 照片状态, nameEn: processing status, values: [未处理, 已初步著录, 已完整著录, 保管中, 已销毁] }
  - { id: A36, name: 有效性, nameEn: validity, values: [无效, 有效, 遗失, 损坏] }
  - { id: A37, name: 来源类型, nameEn: acquisition approach, values: [拍摄, 接收, 征集, 获赠, 购买, 寄存, 下载], open: true }
  - { id: A38, name: 照片来源, nameEn: source of the photograph, roles: [source] }
  - { id: A39, name: 版权信息, nameEn: copyright information, roles: [rights] }
  - { id: A40, name: 附注, nameEn: annotation, roles: [note] }
  - { id: A41, name: 实体照片位置, nameEn: location of the print, publishable: false }
  - { id: A42, name: 底片位置, nameEn: location of the negative, publishable: false }
  - { id: A43, name: 脱机载体编号, nameEn: offline medium identifier, aliases: [脱机载体标号], publishable: false }
  - { id: A44, name: 电子档案形成方式, nameEn: creation way, values: [原生, 数字化] }
  - { id: A45, name: 原始档号, nameEn: original archival code }
  # Component (组件实体)
  - { id: B1, name: 设备制造商, nameEn: device manufacturer, obligation: mandatory, group: 组件, capture: make }
  - { id: B2, name: 设备型号, nameEn: device model number, obligation: mandatory, group: 组件, capture: model }
  - { id: B3, name: 设备感光器, nameEn: device sensor, group: 组件, capture: sensor, values: [Not defined, One-chip color area sensor, Two-chip color area sensor, Three-chip color area sensor], open: true }
  - { id: B4, name: 软件信息, nameEn: software, obligation: mandatory, group: 组件, capture: software }
  - { id: B5, name: 计算机文件名, nameEn: computer file name, obligation: mandatory, group: 组件, capture: fileName, split: ';；|', roles: [fileName] }
  - { id: B6, name: 计算机文件大小, nameEn: computer file size, obligation: mandatory, group: 组件, type: number, form: size, capture: fileSize, roles: [fileSize] }
  - { id: B7, name: 格式信息, nameEn: format information, obligation: mandatory, group: 组件, capture: format, roles: [format] }
  - { id: B8, name: 在线存址, nameEn: online location, group: 组件, assign: location, publishable: false }
  - { id: B9, name: 离线存址, nameEn: offline location, group: 组件, publishable: false }
  - { id: B10, name: 数字化时间, nameEn: digitization date, group: 组件, type: datetime, capture: digitized }
  - { id: B11, name: 修改时间, nameEn: modified date, group: 组件, type: datetime, capture: modified }
  - { id: B12, name: 水平分辨率, nameEn: X resolution, obligation: mandatory, group: 组件, type: number, form: decimal, units: [dpi, ppi], capture: xResolution }
  - { id: B13, name: 垂直分辨率, nameEn: Y resolution, obligation: mandatory, group: 组件, type: number, form: decimal, units: [dpi, ppi], capture: yResolution }
  - { id: B14, name: 图像高度, nameEn: image height, obligation: mandatory, group: 组件, type: number, units: [像素, px, pixels], capture: height, roles: [height] }
  - { id: B15, name: 图像宽度, nameEn: image width, obligation: mandatory, group: 组件, type: number, units: [像素, px, pixels], capture: width, roles: [width] }
  - { id: B16, name: 压缩方案, nameEn: image compression scheme, obligation: mandatory, group: 组件, capture: compression }
  - { id: B17, name: 压缩率, nameEn: image compression ratio, obligation: mandatory, group: 组件, capture: compressedBitsPerPixel }
  - { id: B18, name: 色彩空间, nameEn: color space, obligation: mandatory, group: 组件, capture: colorSpace, values: [sRGB, AdobeRGB, ProPhoto RGB], open: true }
  - { id: B19, name: YCbCr分量, nameEn: YCbCr, group: 组件, capture: subsampling, values: ['4:2:0', '4:1:1'], open: true }
  - { id: B20, name: 每像素样本数, nameEn: samples per pixel, obligation: mandatory, group: 组件, type: number, capture: samplesPerPixel }
  - { id: B21, name: 每样本位数, nameEn: bits per sample, obligation: mandatory, group: 组件, type: number, units: [位, bit, bits], capture: bitsPerSample }
  - { id: B22, name: 全球定位系统版本, nameEn: GPS version, group: 组件, capture: gpsVersion, publishable: false }
  - { id: B23, name: 纬度基准, nameEn: latitude reference, group: 组件, capture: latitudeRef, values: [North, South], publishable: false }
  - { id: B24, name: 纬度, nameEn: latitude, group: 组件, capture: latitude, publishable: false }
  - { id: B25, name: 经度基准, nameEn: longitude reference, group: 组件, capture: longitudeRef, values: [East, West], publishable: false }
  - { id: B26, name: 经度, nameEn: longitude, group: 组件, capture: longitude, publishable: false }
  - { id: B27, name: 海拔基准, nameEn: altitude reference, group: 组件, capture: altitudeRef, values: [Above Sea Level, Under Sea Level], publishable: false }
  - { id: B28, name: 海拔, nameEn: altitude, group: 组件, capture: altitude, publishable: false }
  - { id: B29, name: 方向基准, nameEn: image direction reference, group: 组件, capture: directionRef, values: [True North, Magnetic North], publishable: false }
  - { id: B30, name: 镜头方向, nameEn: image direction, group: 组件, capture: direction, range: [0, 359.99], publishable: false }
  # Process (过程实体)
  - { id: C1, name: 机构人员类型, nameEn: agent type, group: 过程, values: [单位, 内设机构, 个人] }
  - { id: C2, name: 机构人员名称, nameEn: agent name, obligation: conditional, group: 过程, when: { used: 过程 } }
  - { id: C3, name: 组织机构代码, nameEn: organization code, group: 过程, form: code }
  - { id: C4, name: 个人职位, nameEn: position name, group: 过程 }
  - { id: C5, name: 管理行为, nameEn: management activity, obligation: conditional, group: 过程, when: { used: 过程 }, values: [归档登记, 打包, 移交, 接收, 进馆登记, 格式转换, 迁移, 删除, 开放鉴定, 解密鉴定, 销毁鉴定, 原文下载, 数字签名, 封装, 修改封装], open: true }
  - { id: C6, name: 管理时间, nameEn: action time, obligation: conditional, group: 过程, when: { used: 过程 }, type: datetime }
  - { id: C7, name: 管理活动描述, nameEn: management action description, group: 过程 }
  - { id: C8, name: 行为依据, nameEn: action mandate, group: 过程 }

code:
  parts: [A5, A10, A6, A7, A8, A14]
  runningNumbers: [A9]
  volume: { drop: 1, given: [A7, A8] }
  count: A32

rules:
  - { rule: order, first: A17, then: A30 }
  - { rule: order, first: A17, then: B10, severity: warning }
  - { rule: order, first: A17, then: B11, severity: warning }
  - { rule: order, first: A17, then: C6, severity: warning }
  - { rule: organisationCode, element: C3 }

history:
  actions:
    accept: 接收
    correct: 接收更正
    revise: 修改著录
    appraise: 开放鉴定
    declassify: 解密鉴定
    withdraw: 撤出目录
  activity:
    group: 过程
    values: { C1: '{kind}', C2: '{by}', C5: '{action}', C6: '{time}', C8: '{reason}' }
