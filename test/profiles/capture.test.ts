import { expect } from 'chai';
import { fileFormat } from '../../src/capture/formats.js';
import { changed, expectFaults, linkedFile } from './support.js';

const one = { files: [linkedFile()] };
const valueOf = ({ record }, id) =>
  [record, ...record.groups].flatMap(({ values }) => values).find(({ element }) => element === id);

describe('what a file gives', () => {
  it('is captured into a component that names the file', () => {
    const result = changed('gd-photo', { 计算机文件名: 'A' }, { files: [linkedFile({ named: 0 })] });
    expect(result.elements).to.deep.include({ B1: ['Example'], B6: ['110010'], B7: ['JPEG'], B15: ['640'] });
    expect(valueOf(result, 'B5')).to.include({ value: 'a.jpg', origin: 'captured', written: 'A' });
    expect(result.record.groups.map(({ file }) => file)).to.deep.equal(['照片/a.jpg']);
  });

  it("is put in each profile's own words", () => {
    expect(changed('dat54', {}, one).elements.M52).to.deep.equal(['JPG']);
    const { elements } = expectFaults('henan-digital', { 时间: '' }, [], one);
    expect(elements).to.deep.include({ WJGS: ['JPEG'], WJCCZT: ['照片/a.jpg'], SJ: ['2024-03-12'] });
  });

  it('goes to the right component, whatever the order of the files', () => {
    const 组件 = [
      { 计算机文件名: 'a.jpg', 图像宽度: '640' },
      { 计算机文件名: 'b.jpg', 图像宽度: '100' },
    ];
    const files = [linkedFile({ path: 'b.jpg', named: 1 }, { width: '100' }), linkedFile({ named: 0 })];
    const { elements } = expectFaults('gd-photo', { 组件, 离线存址: '光盘1' }, [], { files });
    expect(elements).to.deep.include({ B5: ['a.jpg', 'b.jpg'], B15: ['640', '100'], B9: ['光盘1', '光盘1'] });
  });

  it("yields to the clerk's date and maker", () => {
    const result = expectFaults('dat54', { 摄影时间: '1998-08-07', 设备制造商: '示例厂' }, [], one);
    expect(result.elements).to.deep.include({ M12: ['1998-08-07'], M44: ['示例厂'] });
    expect(valueOf(changed('dat54', { 摄影时间: '' }, one), 'M12')).to.include({ origin: 'captured' });
  });

  it('contradicts a wrong size, dimension or format', () => {
    const wrong = {
      B6: ['110011', '2 MB'],
      B14: ['640'],
      B15: ['641像素'],
      B7: ['TIFF', 'JPEG 2000', 'image/png', 'PDF/A格式'],
    };
    for (const [id, values] of Object.entries(wrong)) {
      for (const value of values)
        expectFaults('gd-photo', { [id]: value }, [`error element.file-mismatch ${id}`], one);
    }
    expectFaults('gd-video', { 帧大小: '1920x1080' }, ['error element.file-mismatch B11'], one);
    expectFaults('henan-digital', { 文件格式: 'RAW' }, ['error element.file-mismatch WJGS'], one);
    expectFaults('dat54', { 格式名称: 'TIF' }, ['error element.file-mismatch M52'], one);
  });

  it('agrees with any right way of writing them', () => {
    const right = {
      B6: ['110010字节', '110,010', '107KB', '108 KB', '0.1MB', '1.10E+05'],
      B7: ['jpg', '.JPG', 'JPEG 1.01', 'image/jpeg', '数码照片', '由TIFF转换的JPG'],
    };
    for (const [id, values] of Object.entries(right)) {
      for (const value of values)
        expect(valueOf(expectFaults('gd-photo', { [id]: value }, [], one), id).origin).to.equal('captured');
    }
    const video = { files: [linkedFile({ format: fileFormat('mp4') })] };
    expectFaults('gd-video', { 格式信息: 'MPEG-4', 帧大小: '640*480', 时间长度: '0:01:06' }, [], video);
  });

  it('only warns of another resolution or duration', () => {
    expectFaults('gd-photo', { 水平分辨率: '300dpi' }, ['warning element.file-mismatch B12'], one);
    expectFaults('gd-video', { 时间长度: '00:10:00' }, ['warning element.file-mismatch A15'], one);
  });

  it('is never an error for being too long or ill written', () => {
    const files = [linkedFile({}, { model: 'M'.repeat(21), make: 'A\0B' })];
    expect(
      expectFaults('henan-digital', {}, ['warning element.too-long SBXH'], { files }).elements.SBZZS,
    ).to.deep.equal(['A\ufffdB']);
  });

  it('is not demanded of a file that was not found', () => {
    expectFaults('gd-photo', { 计算机文件名: 'lost.jpg' }, [], { files: [] });
    expectFaults('gd-photo', { 计算机文件名: ['a.jpg', 'lost.jpg'] }, [], {
      files: [linkedFile({ named: 0 })],
    });
  });

  it('counts a comparison only where one was made', () => {
    const outcome = (changes) =>
      changed('gd-photo', changes, one)
        .findings.checks()
        .find(({ id }) => id === 'file-properties').outcome;
    expect([outcome({}), outcome({ 图像宽度: '640' })]).to.deep.equal(['not-run', 'passed']);
  });
});
