import sharp from 'sharp';

const [WIDTH, HEIGHT] = [1200, 800];

/** Sky, sun, and hills from far to near. */
const PALETTES = [
  ['#cfe3ee', '#fdf6e3', '#a9c4c0', '#7ba39a', '#4f7f72', '#2f5a4e'],
  ['#f6dfc4', '#fff3d6', '#d9b59c', '#b28b7d', '#7e6468', '#4b4453'],
  ['#dbe7f3', '#ffffff', '#b4c6dc', '#879fbf', '#5b769c', '#364d70'],
  ['#eef0d9', '#fffbe6', '#c9d3a3', '#9db57c', '#6d9159', '#43683f'],
] as const;

function ridge(seed: number, depth: number): string {
  const points = Array.from({ length: 61 }, (_, step) => {
    const wave =
      Math.sin(step / (7 + depth) + seed * 1.7 + depth * 2.3) * 55 + Math.sin(step / 2.9 + seed + depth) * 14;
    return `${(step * WIDTH) / 60},${(330 + depth * 105 + wave).toFixed(0)}`;
  });
  return `0,${HEIGHT} ${points.join(' ')} ${WIDTH},${HEIGHT}`;
}

/** A drawn landscape as a camera's JPEG, Exif and all. `day` is `YYYY-MM-DD`. */
export function landscape(seed: number, day: string): Promise<Buffer> {
  const [sky, sun, ...hills] = PALETTES[seed % PALETTES.length] ?? PALETTES[0];
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}">
    <rect width="100%" height="100%" fill="${sky}"/>
    <circle cx="${200 + ((seed * 317) % 800)}" cy="170" r="64" fill="${sun}"/>
    ${hills.map((colour, depth) => `<polygon points="${ridge(seed, depth)}" fill="${colour}"/>`).join('')}
  </svg>`;
  return sharp(Buffer.from(svg))
    .withIccProfile('srgb')
    .withExif({
      IFD0: { Make: 'Example', Model: 'Landscape 1', Software: 'archive-gateway demo' },
      IFD2: { DateTimeOriginal: `${day.replaceAll('-', ':')} 09:30:00`, CompressedBitsPerPixel: '2/1' },
    })
    .jpeg({ quality: 85 })
    .toBuffer();
}
