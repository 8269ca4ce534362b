import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { parseSpectrum } from '../../../../src/image/lines/spectrum-text.ts'
import { loadSpectrum } from '../../../../src/image/lines/spectrum-text-file.ts'
import { scratchFolder } from '../../../support/scratch.ts'

const VALUES = [0.25, -0.5, 1.125, 0.002]
const rows = (spell, end = '\n') => VALUES.map((value, at) => spell(230.5 + at / 4, value, at)).join(end) + end
const commas = (number) => String(number).replace('.', ',')
const read = (text) => parseSpectrum(text, 'line.txt')

const VIEWER =
  '#title: Spectral profile - a.image\n#region (pixel): Point[[5, 6]]\n#xLabel: frequency [GHz]\n#yLabel: [mJy/beam] Mean\n'
const SPECFLUX =
  '# a.image, region=\n# Total flux: 4.2 Jy.km/s\n# Channel number_of_unmasked_pixels frequency_(MHz) Velocity_(km/s) Flux_density_(Jy)\n'
const CARTA =
  '# a.fits Z profile\n# xLabel: [LSRK] Frequency (GHz)\n# yLabel: Value (K)\n# Point (pixel) [5.0pix, 6.0pix]\n'

describe('a spectrum as text', () => {
  it.each([
    ['the viewer', `${VIEWER}\n# a.image\n${rows((x, y) => `${x} ${y.toExponential(6)}`)}`, 'mJy/beam'],
    ['the viewer, with errors', `${VIEWER}\n# my own cube\n${rows((x, y) => `${x}    ${y}    0.1`)}`, 'mJy/beam'],
    ['specflux', SPECFLUX + rows((x, y, at) => `      ${at}     90 ${x} ${-at}.5 ${y}`), 'Jy'],
    ['CARTA', `${CARTA}# x\ty\n${rows((x, y) => `${x}\t${y}`)}`, 'K'],
    [
      'CARTA, smoothed',
      `${CARTA}# x\ty\tsmoothed_x\tsmoothed_y\n${rows((x, y, at) => `${x}\t${y}${at < 2 ? '\t1\t2' : ''}`)}`,
      'K',
    ],
    ['CSV with a title', `12CO in 2024\n\nFrequency (GHz),Flux (Jy)\n${rows((x, y) => `${x},${y}`)},\n`, 'Jy'],
    ['semicolons', `\ufeffsep=;\r\nFrequenz;Fluss\r\n${rows((x, y) => `${commas(x)};${commas(y)}`, '\r\n')}`, ''],
    ['quoted decimal commas', rows((x, y) => `"${commas(x)}","${commas(y)}"`), ''],
    ['spaces and decimal commas', rows((x, y) => `${commas(x)} ${commas(y)}`), ''],
    ['thousands', rows((x, y) => `${(x * 1001).toLocaleString('en')}\t${y}`), ''],
    ['empty columns', `,flux,velocity,\n${rows((x, y) => `,${y},${-x},`)}`, ''],
    ['remarks', rows((x, y) => `${x}, ${String(y).replace('-', '\u2212')} # seen`, '\r'), ''],
    ['a title of two words', `Flux spectrum\n${rows((x, y) => `${x} ${y}`)}`, ''],
    ['a title with a number', `NGC 253\n${rows((x, y) => `${x} ${y}`)}`, ''],
    ['a Markdown fence', `\`\`\`csv\nfreq,flux\n${rows((x, y) => `${x},${y}`)}\`\`\`\n`, ''],
    ['one column', `flux\n${rows((_, y) => y)}`, ''],
  ])('is read from %s', (_, text, unit) => expect(read(text)).toEqual({ channel: [0, 1, 2, 3], value: VALUES, unit }))

  it('keeps the places of blanks', () => {
    expect(read('1.5,nan\n2.5,\n3.5,#N/A\n4.5,2\n').value).toEqual([null, null, null, 2])
    expect(read('nan\nnan\n2\n').value).toEqual([null, null, 2])
    expect(read(`${SPECFLUX}1 0 1.0 1.0 0.0\n2 9 2.0 2.0 0.5\n`)).toMatchObject({ channel: [1, 2], value: [null, 0.5] })
  })

  it('takes an axis that is printed with too few digits', () => {
    const text = Array.from({ length: 40 }, (_, at) => `${(230.5 + at * 0.000488).toFixed(3)} 0.5`).join('\n')
    expect(read(text).value).toHaveLength(40)
  })

  it.each([
    ['1 0.5\n2 0.5\n3 0.5\n5 0.5\n6 0.5', /line 4: the axis goes from 3 to 5/],
    ['1 0.5\n2 0.5\n2 0.5\n3 0.5\n4 0.5', /line 3: .* missing or repeated/],
    ['1 0.5\n2 0.5\n3 0.5\n# second\n1 0.5\n2 0.5', /line 5: .* turns back/],
    ['1 O.5\n2 0.5\n3 0.5', /line 1: 'O.5' is not a number/],
    ['l.5 0.5\n2.5 0.5\n3.5 0.5', /line 1: 'l.5' is not a number/],
    ['f,y\nNaN,0.5\n2.5,0.5\n3.5,0.5', /line 2: column 1 is blank/],
    ['#DIV/0!,0.5\n2.5,0.5\n3.5,0.5', /line 1: '#DIV.0!' is not a number/],
    ['about 1.5,0.5\n2.5,0.5\n3.5,0.5', /line 1: 'about 1.5' is not a number/],
    ['1 0.5\n2\n3 0.5', /line 2: '2' has no column 2/],
    ['1 0.5\n2 0 5\n3 0.5', /line 2: it has 3 columns/],
    ['1;0.5\n2;0,5\n3;0.5', /line 2: '0,5' is not spelt as the other/],
    ['1\t1,234\n2\t2,345', /line 1: the comma of '1,234' may mark decimals or thousands/],
    ['230,1,0,5\n230,2,0,7\n230,3,0,1', /line 1: the commas/],
    ['0,5\n0,7\n0,1', /line 1: the commas/],
    ['0 230.1 0.5\n1 230.2 0.1\n2 230.3 0.7', /line 1: it is not clear which of the 3 columns/],
    ['freq,flux A,flux B\n1,0.5,0.5\n2,0.5,0.5', /line 1: it is not clear which of/],
    ['freq,flux\n1.5,\n2.5,', /line 1: there are numbers only under 'freq'/],
    ['channel,flux\n1,0.5\n2,0.5', /line 2: the first channel is 1/],
    ['0.5\n\n0.7', /line 2: it may or may not stand for a channel/],
    ['# nothing\n', /holds no rows of numbers/],
  ])('refuses %j', (text, message) => expect(() => read(text)).toThrow(message))

  it('may have Latin-1 in a name, but not in a unit or a number', () => {
    const path = join(scratchFolder(), 'line.txt')
    const load = (header, minus = '-') => {
      writeFileSync(path, `${header}\n${rows((x, y) => `${x};${y}`).replace('-', minus)}`, 'latin1')
      return loadSpectrum(path)
    }
    expect(load('Fréquence;Flux (Jy)').value).toEqual(VALUES)
    expect(() => load('Freq;Flux (µJy)')).toThrow(/the unit .* not UTF-8/)
    expect(() => load('Freq;Flux', '\x96')).toThrow(/line 3.*not UTF-8/)
  })

  it('is read from UTF-16, but not from what is no text', () => {
    const path = join(scratchFolder(), 'line.txt')
    expect(() => loadSpectrum(path)).toThrow(/does not exist/)
    writeFileSync(path, `\ufeff${rows((x, y) => `${x}\t${y}`, '\r\n')}`, 'utf16le')
    expect(loadSpectrum(path).value).toEqual(VALUES)
    writeFileSync(path, 'PK\x03\x04\0\0')
    expect(() => loadSpectrum(path)).toThrow(/not a text file/)
  })
})
