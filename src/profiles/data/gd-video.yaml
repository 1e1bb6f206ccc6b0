id: gd-video
name:
  zh: 广东省档案馆录像类电子档案元数据方案
  en: Guangdong Provincial Archives, video
category: LX
groups:
  - { name: 组件, aliases: [组件实体], perFile: true, level: item }
  - { name: 过程, aliases: [过程实体], publishable: false }

# prettier-ignore
elements:
  # Record (文件实体)
  - { id: A1, name: 聚合层次, nameEn: aggregation level, obligation: mandatory, values: [卷, 件], roles: [level] }
  - { id: A2, name: 档案馆代码, nameEn: archives identifier, obligation: conditional, assign: archiveCode, roles: [repositoryCode] }
  - { id: A3, name: 档案馆名称, nameEn: archives name, obligation: conditional, assign: archiveName, roles: [repository] }
  - { id: A4, name: 全宗号, nameEn: fonds identifier, obligation: conditional, form: code, roles: [fonds] }
  - { id: A5, name: 目录号, nameEn: catalogue number, obligation: conditional, form: code }
  - { id: A6, name: 盘号, nameEn: disc number, form: code, publishable: false }
  - { id: A7, name: 件号, nameEn: item number, obligation: mandatory, level: item, form: code }
  - { id: A8, name: 档号, nameEn: archival code, obligation: mandatory, roles: [code] }
  - { id: A9, name: 年度, nameEn: year, obligation: mandatory, aliases: [形成年度], type: number, form: year, roles: [year] }
  - { id: A10, name: 题名, nameEn: title, obligation: mandatory, roles: [title] }
  - { id: A11, name: 责任者, nameEn: author, obligation: mandatory, roles: [creator] }
  - { id: A12, name: 摄像者, nameEn: camera operator, obligation: mandatory, roles: [contributor] }
  - { id: A13, name: 编辑者, nameEn: editor, roles: [contributor] }
  - { id: A14, name: 摄像时间, nameEn: creation date, obligation: mandatory, type: datetime, form: free, capture: created, manual: true, roles: [date] }
  - { id: A15, name: 时间长度, nameEn: duration, obligation: mandatory, level: item, capture: duration, roles: [duration] }
  - { id: A16, name: 人物, nameEn: people, roles: [person] }
  - { id: A17, name: 地点, nameEn: place, roles: [place] }
  - { id: A18, name: 业务活动描述, nameEn: business description, roles: [description] }
  - { id: A19, name: 保管期限, nameEn: retention period, obligation: mandatory, values: [永久, 长期, 短期, 30年, 10年], open: true, roles: [retention] }
  - { id: A20, name: 密级, nameEn: security classification, obligation: mandatory, values: [绝密, 机密, 秘密, 内部, 无], roles: [classification] }
  - { id: A21, name: 保密期限, nameEn: secrecy period }
  - { id: A22, name: 解密标识, nameEn: declassification mark, values: [已解密, 未解密], roles: [declassification] }
  - { id: A23, name: 解密日期, nameEn: declassification date, type: date }
  - { id: A24, name: 开放状态, nameEn: access status, obligation: mandatory, values: [原控, 开放, 控制], default: 原控, roles: [access] }
  - { id: A25, name: 载体类型, nameEn: medium type }
  - { id: A26, name: 参见号, nameEn: related records identifier, roles: [relation] }
  - { id: A27, name: 附注, nameEn: annotation, roles: [note] }
  - { id: A28, name: 脱机载体编号, nameEn: offline medium identifier, publishable: false }
  - { id: A29, name: 电子档案形成方式, nameEn: creation way, values: [原生, 数字化] }
  - { id: A30, name: 原始档号, nameEn: original archival code }
  # Component (组件实体)
  - { id: B1, name: 设备类型, nameEn: device type, group: 组件, values: [摄像机, 智能手机, 平板电脑, 非线性编辑系统, 电视收录系统, 视频监控系统, 数字化设备], open: true }
  - { id: B2, name: 设备制造商, nameEn: device manufacturer, obligation: mandatory, group: 组件, capture: make }
  - { id: B3, name: 设备型号, nameEn: device model number, obligation: mandatory, group: 组件, capture: model }
  - { id: B4, name: 软件信息, nameEn: software, group: 组件, capture: software }
  - { id: B5, name: 计算机文件名, nameEn: computer file name, obligation: mandatory, group: 组件, capture: fileName, split: ';；|', roles: [fileName] }
  - { id: B6, name: 计算机文件大小, nameEn: computer file size, obligation: mandatory, group: 组件, type: number, form: size, capture: fileSize, roles: [fileSize] }
  - { id: B7, name: 格式信息, nameEn: format information, obligation: mandatory, group: 组件, capture: format, roles: [format] }
  - { id: B8, name: 当前位置, nameEn: current location, group: 组件, assign: location, publishable: false }
  - { id: B9, name: 视频编码标准, nameEn: video coding standard, group: 组件, capture: videoCodec, values: [MJPEG, Motion-JPEG2000, MPEG-1, MPEG-2, MPEG-4, MPEG-7, MPEG-21, H.261, H.262, H.263, H.263+, H.263++, H.264, H.265, AVS, DV], open: true }
  - { id: B10, name: 色彩空间, nameEn: color space, group: 组件, capture: colorSpace }
  - { id: B11, name: 帧大小, nameEn: frame size, group: 组件, capture: frameSize }
  - { id: B12, name: 帧速率, nameEn: frame rate, group: 组件, capture: frameRate }
  - { id: B13, name: 视频比特率, nameEn: video bit rate, group: 组件, capture: videoBitRate }
  - { id: B14, name: 音频编码标准, nameEn: audio coding standard, group: 组件, capture: audioCodec, values: [PCM, MPEG 1 Layer 1, MPEG 1 Layer 2, MPEG 1 Layer 3, MPEG 2 Layer 1, MPEG 2 Layer 2, MPEG 2 Layer 3, MPEG-4 ALS, MPEG-4 SLS, MPEG-4 DST, MPEG-4 HVXC, MPEG-4 CELP, AAC, HE-AAC, OGG, APE, FLAC, MPC], open: true, synonyms: { ACC: AAC } }
  - { id: B15, name: 音频比特率, nameEn: audio bit rate, group: 组件, capture: audioBitRate }
  - { id: B16, name: 音频采样率, nameEn: audio sample rate, group: 组件, capture: sampleRate, values: [22.05KHz, 32KHz, 44.1KHz, 48KHz, 96KHz, 192KHz], open: true }
  - { id: B17, name: 音频采样精度, nameEn: audio bit depth, group: 组件, capture: audioBitDepth, values: [8bit, 16bit, 24bit] }
  - { id: B18, name: 声道数, nameEn: number of channels, group: 组件, capture: channels, values: ['1', '2', '4', '6', '8'], open: true }
  # Process (过程实体)
  - { id: C1, name: 机构人员类型, nameEn: agent type, group: 过程, values: [单位, 内设机构, 个人] }
  - { id: C2, name: 机构人员名称, nameEn: agent name, obligation: conditional, group: 过程, when: { used: 过程 } }
  - { id: C3, name: 组织机构代码, nameEn: organization code, group: 过程, form: code }
  - { id: C4, name: 个人职位, nameEn: position name, group: 过程 }
  - { id: C5, name: 管理行为, nameEn: management activity, obligation: conditional, group: 过程, when: { used: 过程 } }
  - { id: C6, name: 管理时间, nameEn: action time, obligation: conditional, group: 过程, when: { used: 过程 }, type: datetime }
  - { id: C7, name: 管理活动描述, nameEn: management action description, group: 过程 }
  - { id: C8, name: 行为依据, nameEn: action mandate, group: 过程 }

code:
  parts: [A4, A9, A5, A6]
  runningNumbers: [A7]
  volume: { drop: 1, given: [A5, A6] }

rules:
  - { rule: order, first: A14, then: A23 }
  - { rule: order, first: A14, then: C6, severity: warning }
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
