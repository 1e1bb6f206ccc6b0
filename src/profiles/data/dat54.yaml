id: dat54
name:
  zh: 照片类电子档案元数据方案（DA/T 54-2014）
  en: Digital photographic records (DA/T 54-2014)
category: ZP
groups:
  - { name: 组件, perFile: true, level: item }
  - { name: 数字签名, publishable: false }
  - { name: 管理活动, aliases: [过程], publishable: false }
  - { name: 机构人员, aliases: [机构人员实体], publishable: false }
  - { name: 授权, aliases: [授权实体], publishable: false }

# prettier-ignore
elements:
  # Record (档案实体). What is not in the standard's table for volumes has `level: item`.
  - { id: M1, name: 档案馆代码, nameEn: archives identifier, obligation: conditional, assign: archiveCode, roles: [repositoryCode] }
  - { id: M2, name: 档案门类代码, nameEn: archival category code, form: code, values: [WS, ZP, LY, LX, KJ, ZY], open: true, default: ZP, roles: [category] }
  - { id: M3, name: 聚合层次, nameEn: aggregation level, obligation: mandatory, values: [卷, 件], roles: [level] }
  - { id: M4, name: 唯一标识符, nameEn: unique identifier, obligation: conditional, level: item, assign: identifier, roles: [identifier] }
  - { id: M5, name: 档号, nameEn: archival code, obligation: mandatory, roles: [code] }
  - { id: M6, name: 题名, nameEn: title, obligation: mandatory, roles: [title] }
  - { id: M7, name: 责任者, nameEn: author, obligation: conditional, type: container }
  - { id: M8, name: 摄影者, nameEn: photographer, obligation: mandatory, parent: M7, roles: [creator] }
  - { id: M9, name: 著录者, nameEn: described by, parent: M7, publishable: false }
  - { id: M10, name: 数字化责任信息, nameEn: digitization responsibility information, parent: M7, when: { element: M42, is: 数字化 }, publishable: false }
  - { id: M11, name: 时间, nameEn: date time, obligation: conditional, type: container }
  - { id: M12, name: 摄影时间, nameEn: creation date, obligation: mandatory, parent: M11, type: datetime, form: free, capture: created, manual: true, roles: [date] }
  - { id: M13, name: 数字化时间, nameEn: digitization date, parent: M11, level: item, type: datetime, capture: digitized }
  - { id: M14, name: 修改时间, nameEn: modified date, parent: M11, level: item, type: datetime, capture: modified }
  - { id: M15, name: 主题, nameEn: subject, obligation: mandatory, level: item, type: container }
  - { id: M16, name: 地点, nameEn: place, obligation: mandatory, parent: M15, level: item, roles: [place] }
  - { id: M17, name: 人物, nameEn: people, obligation: mandatory, parent: M15, level: item, missing: warning, roles: [person] }
  - { id: M18, name: 背景, nameEn: background, parent: M15, level: item, roles: [description] }
  - { id: M19, name: 全球定位信息, nameEn: global position information, level: item, type: container, publishable: false }
  - { id: M20, name: 全球定位系统版本, nameEn: GPS version, obligation: conditional, parent: M19, level: item, when: { used: M19 }, capture: gpsVersion, default: V2.2 }
  - { id: M21, name: 纬度基准, nameEn: latitude reference, obligation: conditional, parent: M19, level: item, when: { used: M19 }, capture: latitudeRef, values: [North, South] }
  - { id: M22, name: 纬度, nameEn: latitude, obligation: conditional, parent: M19, level: item, when: { used: M19 }, capture: latitude, range: [0, 90] }
  - { id: M23, name: 经度基准, nameEn: longitude reference, obligation: conditional, parent: M19, level: item, when: { used: M19 }, capture: longitudeRef, values: [East, West] }
  - { id: M24, name: 经度, nameEn: longitude, obligation: conditional, parent: M19, level: item, when: { used: M19 }, capture: longitude, range: [0, 180] }
  - { id: M25, name: 海拔基准, nameEn: altitude reference, parent: M19, level: item, capture: altitudeRef, values: [Above Sea Level, Under Sea Level] }
  - { id: M26, name: 海拔, nameEn: altitude, parent: M19, level: item, capture: altitude }
  - { id: M27, name: 方向基准, nameEn: image direction reference, parent: M19, level: item, capture: directionRef, values: [True North, Magnetic North] }
  - { id: M28, name: 镜头方向, nameEn: image direction, parent: M19, level: item, capture: direction, range: [0, 359.99] }
  - { id: M29, name: 来源, nameEn: provenance, level: item, type: container }
  - { id: M30, name: 获取方式, nameEn: acquisition approaches, obligation: conditional, parent: M29, level: item, when: { used: M29 }, values: [接收, 征集, 馆拍, 获赠, 购买, 寄存, 下载], open: true }
  - { id: M31, name: 来源名称, nameEn: provenance name, obligation: conditional, parent: M29, level: item, when: { used: M29 }, roles: [source] }
  - { id: M32, name: 源文件标识符, nameEn: source identifier, parent: M29, level: item }
  - { id: M33, name: 保管期限, nameEn: retention period, obligation: mandatory, values: [永久, 30年, 10年], open: true, default: 永久, roles: [retention] }
  - { id: M34, name: 权限, nameEn: rights, obligation: conditional, type: container }
  - { id: M35, name: 密级, nameEn: security classification, parent: M34, values: [公开, 限制, 秘密, 机密, 绝密], default: 公开, roles: [classification] }
  - { id: M36, name: 控制标识, nameEn: control identifier, obligation: conditional, parent: M34, values: [开放, 控制], open: true, roles: [access] }
  - { id: M37, name: 版权信息, nameEn: copyright information, parent: M34, roles: [rights] }
  - { id: M38, name: 附注, nameEn: annotation, roles: [note] }
  - { id: M39, name: 存储, nameEn: storage, obligation: conditional, level: item, type: container, publishable: false }
  - { id: M40, name: 在线存址, nameEn: online location, obligation: conditional, level: item, parent: M39, assign: location }
  - { id: M41, name: 离线存址, nameEn: offline location, obligation: conditional, level: item, parent: M39 }
  - { id: M42, name: 生成方式, nameEn: creation way, obligation: mandatory, level: item, values: [原生, 数字化] }
  - { id: M43, name: 捕获设备, nameEn: capture device, obligation: mandatory, level: item, type: container }
  - { id: M44, name: 设备制造商, nameEn: device manufacturer, obligation: mandatory, parent: M43, level: item, capture: make }
  - { id: M45, name: 设备型号, nameEn: device model number, obligation: mandatory, parent: M43, level: item, capture: model }
  - { id: M46, name: 设备感光器, nameEn: device sensor, parent: M43, level: item, capture: sensor, values: [Not defined, One-chip color area sensor, Two-chip color area sensor, Three-chip color area sensor], open: true }
  - { id: M47, name: 软件信息, nameEn: software, obligation: mandatory, parent: M43, level: item, capture: software }
  - { id: M48, name: 信息系统描述, nameEn: information system description, level: item, repeatable: true, publishable: false }
  - { id: M49, name: 计算机文件名, nameEn: computer file name, obligation: mandatory, group: 组件, repeatable: true, capture: fileName, split: ';；|', roles: [fileName] }
  - { id: M50, name: 计算机文件大小, nameEn: computer file size, obligation: mandatory, group: 组件, repeatable: true, type: number, form: size, capture: fileSize, roles: [fileSize] }
  - { id: M51, name: 格式信息, nameEn: format information, obligation: mandatory, group: 组件, repeatable: true, capture: format, roles: [format] }
  - { id: M52, name: 格式名称, nameEn: format name, obligation: conditional, parent: M51, capture: formatName, values: [JPG, TIF], open: true, synonyms: { JPEG: JPG, TIFF: TIF } }
  - { id: M53, name: 格式描述, nameEn: format description, obligation: conditional, parent: M51, capture: formatDescription }
  - { id: M54, name: 图像参数, nameEn: image parameter, obligation: mandatory, group: 组件, repeatable: true, type: container }
  - { id: M55, name: 水平分辨率, nameEn: X resolution, obligation: mandatory, parent: M54, type: number, form: decimal, units: [dpi, ppi], capture: xResolution }
  - { id: M56, name: 垂直分辨率, nameEn: Y resolution, obligation: mandatory, parent: M54, type: number, form: decimal, units: [dpi, ppi], capture: yResolution }
  - { id: M57, name: 图像高度, nameEn: image height, obligation: mandatory, parent: M54, type: number, units: [像素, px, pixels], capture: height, roles: [height] }
  - { id: M58, name: 图像宽度, nameEn: image width, obligation: mandatory, parent: M54, type: number, units: [像素, px, pixels], capture: width, roles: [width] }
  - { id: M59, name: 色彩空间, nameEn: color space, obligation: mandatory, parent: M54, capture: colorSpace, values: [sRGB, AdobeRGB, ProPhoto RGB], open: true }
  - { id: M60, name: YCbCr分量, nameEn: YCbCr, parent: M54, capture: subsampling, values: ['4:2:0', '4:1:1'], open: true }
  - { id: M61, name: 每像素样本数, nameEn: samples per pixel, obligation: mandatory, parent: M54, type: number, capture: samplesPerPixel }
  - { id: M62, name: 每样本位数, nameEn: bits per sample, obligation: mandatory, parent: M54, type: number, units: [位, bit, bits], capture: bitsPerSample }
  - { id: M63, name: 压缩方案, nameEn: image compression scheme, obligation: mandatory, parent: M54, capture: compression }
  - { id: M64, name: 压缩率, nameEn: image compression ratio, obligation: mandatory, parent: M54, capture: compressedBitsPerPixel }
  - { id: M65, name: 参见号, nameEn: related records identifier, obligation: conditional, level: item, roles: [relation] }
  - { id: M66, name: 数字签名, nameEn: digital signature, type: container, repeatable: true, group: 数字签名 }
  - { id: M67, name: 签名格式描述, nameEn: signature format description, obligation: conditional, parent: M66, when: { used: M66 } }
  - { id: M68, name: 签名时间, nameEn: signature date, obligation: conditional, parent: M66, when: { used: M66 }, type: datetime }
  - { id: M69, name: 签名者, nameEn: signer, obligation: conditional, parent: M66, when: { used: M66 } }
  - { id: M70, name: 签名, nameEn: signature, obligation: conditional, parent: M66, when: { used: M66 } }
  # A PKCS#7 signature holds its certificate, as in the standard's last example. The pattern is its OID in base64.
  - { id: M71, name: 证书, nameEn: certificate, obligation: conditional, parent: M66, when: { used: M66 }, unless: { element: M70, matches: '^MI(....YJKoZIhvcNAQcC|....YKKoEcz1UGAQQC|AGCSqGSIb3DQEHA)' } }
  - { id: M72, name: 证书引证, nameEn: certificate reference, parent: M66 }
  - { id: M73, name: 签名算法, nameEn: signature algorithm, parent: M66 }
  # Business (业务实体)
  - { id: M74, name: 职能业务, nameEn: function business, type: container }
  - { id: M75, name: 业务类型, nameEn: business type, parent: M74, values: [事务, 活动, 职能, 联合职能] }
  - { id: M76, name: 业务名称, nameEn: business name, obligation: conditional, parent: M74, when: { used: M74, level: item }, roles: [groupTitle] }
  - { id: M77, name: 业务开始时间, nameEn: business beginning date, parent: M74, type: date }
  - { id: M78, name: 业务结束时间, nameEn: business ending date, parent: M74, type: date }
  - { id: M79, name: 业务描述, nameEn: business description, obligation: conditional, parent: M74, when: { used: M74 }, roles: [description] }
  - { id: M80, name: 管理活动, nameEn: management action, obligation: conditional, type: container, repeatable: true, group: 管理活动 }
  - { id: M81, name: 管理活动标识符, nameEn: action identifier, obligation: conditional, parent: M80, when: { used: M80 } }
  - { id: M82, name: 管理行为, nameEn: management activity, obligation: conditional, parent: M80, when: { used: M80 }, values: [归档登记, 打包, 移交, 接收, 进馆登记, 格式转换, 迁移, 删除, 开放鉴定, 解密鉴定, 销毁鉴定, 原文下载, 数字签名, 封装, 修改封装, 修订封装], open: true }
  - { id: M83, name: 管理时间, nameEn: action time, obligation: conditional, parent: M80, when: { used: M80 }, type: datetime }
  - { id: M84, name: 关联实体标识符, nameEn: related entities identifier, obligation: conditional, parent: M80, when: { used: M80 } }
  - { id: M85, name: 管理活动描述, nameEn: management action description, parent: M80 }
  # Agent (机构人员实体)
  - { id: M86, name: 机构人员标识符, nameEn: agent identifier, obligation: conditional, group: 机构人员, when: { used: 机构人员 } }
  - { id: M87, name: 机构人员名称, nameEn: agent name, obligation: conditional, group: 机构人员, when: { used: 机构人员 } }
  - { id: M88, name: 机构人员类型, nameEn: agent type, group: 机构人员, values: [单位, 内设机构, 个人], default: 个人 }
  - { id: M89, name: 机构人员代码, nameEn: agent code, group: 机构人员, form: code }
  - { id: M90, name: 机构人员隶属, nameEn: agent belongs to, group: 机构人员 }
  # Mandate (授权实体)
  - { id: M91, name: 授权标识符, nameEn: mandate identifier, obligation: conditional, group: 授权, when: { used: 授权 } }
  - { id: M92, name: 授权名称, nameEn: mandate name, obligation: conditional, group: 授权, when: { used: 授权 } }
  - { id: M93, name: 授权类型, nameEn: mandate type, group: 授权, values: [法律, 规章, 条例, 制度, 标准, 业务规范, 政策, 系统规则], open: true }
  - { id: M94, name: 发布时间, nameEn: issue date, obligation: conditional, group: 授权, when: { used: 授权 }, type: date, form: partial }

code:
  volume: { drop: 1 }

rules:
  - { rule: order, first: M77, then: M78 }
  - { rule: order, first: M12, then: M13, severity: warning }
  - { rule: order, first: M12, then: M14, severity: warning }
  - { rule: order, first: M12, then: M68, severity: warning }
  - { rule: order, first: M12, then: M83, severity: warning }
  - { rule: distinct, element: M81 }
  - { rule: distinct, element: M86 }
  - { rule: distinct, element: M91 }
  - { rule: references, element: M84, to: [M81, M86, M91, M4, M5] }
  - { rule: organisationCode, element: M89, when: { element: M88, is: 单位 } }
  - { rule: citizenNumber, element: M89, when: { element: M88, is: 个人 } }

signature: { value: M70, certificate: M71, algorithm: M73, rule: M67, time: M68, signer: M69 }

history:
  actions:
    accept: 接收
    correct: 接收更正
    revise: 修改著录
    appraise: 开放鉴定
    declassify: 解密鉴定
    withdraw: 撤出目录
  agent:
    group: 机构人员
    identifier: { element: M86, prefix: 馆编机构人员 }
    values: { M87: '{by}', M88: '{kind}' }
  activity:
    group: 管理活动
    identifier: { element: M81, prefix: 馆编管理活动 }
    values: { M82: '{action}', M83: '{time}', M84: '{activity}-{agent}', M85: '{reason}' }
