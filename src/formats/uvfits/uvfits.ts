import { DataError } from '../../errors.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { blankDetails } from '../../vis/details.ts'
import type { CellShape, DataColumn, RowDetails, RowIds, RowRuns, VisFile } from '../../vis/file.ts'
import type { VisMeta } from '../../vis/meta.ts'
import { type ByteFile, damaged } from '../casacore/byte-file.ts'
import { type HeaderDataUnit, readUnits } from '../fits/read-header.ts'
import { type FitsTable, findTables } from '../fits/read-table.ts'
import { countRows } from '../ms/row-runs.ts'
import { type Antennas, readAntennas } from './antennas.ts'
import { readFields, readRestFrequencies } from './fields.ts'
import { FlagTable } from './flags.ts'
import { GroupCursor } from './groups.ts'
import { type GroupLayout, readLayout, unusableUvfits } from './layout.ts'
import { type AipsTable, unappliedTables } from './unapplied-tables.ts'
import { readWindows, type Windows } from './windows.ts'

/** Raise this when the same bytes come to be read as other rows, flags or weights. */
export const UVFITS_VERSION = 2

/** UVFITS has no scans. importuvfits starts one at each change of source or setup, and after this many seconds. */
const SCAN_GAP = 300

/**
 * The state of the numbering of scans, which must go through the groups in order. Each subarray has its own numbers.
 */
interface ScanCount {
  nextGroup: number
  time: number
  readonly subarrays: Map<number, { scan: number; field: number; setup: number }>
}

const newScanCount = (): ScanCount => ({ nextGroup: 0, time: 0, subarrays: new Map() })

/**
 * A UVFITS file as importuvfits would turn it into a MeasurementSet: a row for each IF of each group. Baselines and
 * visibilities keep their signs. The weights become WEIGHT_SPECTRUM, flagged unless positive; WEIGHT is their sum.
 * Unlike importuvfits, it applies AIPS's flags, each source's tuning and each subarray's antennas.
 */
export class Uvfits implements VisFile {
  readonly meta: VisMeta
  readonly rowCount: number
  readonly columns: readonly DataColumn[] = ['data']
  readonly files: readonly string[]
  private readonly file: ByteFile
  private readonly layout: GroupLayout
  private readonly units: readonly HeaderDataUnit[]
  private readonly groups: GroupCursor
  private readonly antennas: Antennas
  private readonly windows: Windows
  private readonly flagTable: FlagTable | undefined
  /** The FREQSEL of each row of the FQ table. */
  private readonly setups: readonly number[]
  /** The SOURCE that stands for field 0. Without an SU table it is whichever the file has. */
  private readonly firstSource: number
  /** The offset of each sample of an IF, channel by channel and then by correlation. */
  private readonly samples: Float64Array
  private scans = newScanCount()

  constructor(file: ByteFile) {
    const units = readUnits(file)
    const { header } = units[0]
    const layout = readLayout(units[0])
    const tables = (name: string): FitsTable[] => findTables(file, units, `AIPS ${name}`)
    const [an, fg] = ['AN', 'FG'].map(tables)
    const [fq, ch, sources] = ['FQ', 'CH', 'SU'].map((name) => tables(name).at(0))
    if (an.length === 0) {
      throw unusableUvfits(
        file.path,
        'it has no AIPS AN table',
        'If it was cut short, copy it again. If not, export it with its antennas.',
      )
    }
    const telescope = (header.text('TELESCOP') ?? 'unknown').replace(/^HATCREEK$/, 'BIMA')
    this.antennas = readAntennas(an, telescope)
    this.windows = readWindows(header, layout, { fq, ch, su: sources })
    const { windows } = this.windows
    this.meta = {
      antennas: this.antennas.antennas,
      fields: readFields(header, layout, sources),
      windows,
      polarizations: [layout.correlations.map(({ name }) => name)],
      descriptions: windows.map((_, window) => ({ window, polarization: 0 })),
      states: [],
      observations: [{ telescope, observer: header.text('OBSERVER') ?? '', project: '' }],
      restFrequencies: readRestFrequencies(header, layout.band.length, windows.length, sources),
    }
    this.file = file
    this.files = [file.path]
    this.units = units
    this.flagTable = fg.length > 0 ? new FlagTable(fg, layout) : undefined
    this.layout = layout
    this.rowCount = layout.groupCount * layout.band.length
    this.groups = new GroupCursor(file, units[0], layout, an[0].header)
    this.setups = fq?.numbers('FRQSEL') ?? [1]
    this.firstSource = sources ? 1 : Math.round(this.groups.parameter('SOURCE') ?? 1)
    const { frequency, correlations } = layout
    this.samples = new Float64Array(frequency.length * correlations.length).map(
      (_, at) => Math.floor(at / correlations.length) * frequency.step + correlations[at % correlations.length].offset,
    )
  }

  /** The tables that would change the data, and that are not applied. */
  unappliedTables(): AipsTable[] {
    return unappliedTables(this.file, this.units)
  }

  readIds(firstRow: number, count: number): RowIds {
    const bands = this.layout.band.length
    const time = new Float64Array(count)
    const [description, field, scan, state, observation, array] = Array.from({ length: 6 }, () => new Int32Array(count))
    // Counting must start again to go back, except to the last group counted, which gives the same answer twice.
    if (Math.floor(firstRow / bands) < this.scans.nextGroup - 1) this.scans = newScanCount()
    while (this.scans.nextGroup < Math.floor(firstRow / bands)) this.countScan(this.scans.nextGroup)
    for (let at = 0; at < count; at++) {
      const row = firstRow + at
      const current = this.countScan(Math.floor(row / bands))
      time[at] = this.scans.time
      description[at] = this.windows.firstWindow(current.field, current.setup) + (row % bands)
      field[at] = current.field
      scan[at] = current.scan
      array[at] = this.groups.subarray()
    }
    return { time, description, field, scan, state: state.fill(-1), observation, array }
  }

  readDetails(rows: RowRuns): RowDetails {
    const { groups, samples } = this
    const count = countRows(rows)
    const details = blankDetails(count)
    const flags = new Uint8Array(samples.length)
    this.forEachRow(rows, (at, band, place) => {
      const [first, second] = groups.antennas()
      const ids = this.antennas.idsIn(groups.subarray())
      details.time[at] = details.centroid[at] = groups.time()
      details.interval[at] = details.exposure[at] = groups.parameter('INTTIM') ?? 0
      details.antenna1[at] = ids[this.checkId('antenna', first, ids.length, 'AN')]
      details.antenna2[at] = ids[this.checkId('antenna', second, ids.length, 'AN')]
      details.uvw[3 * at] = (groups.parameter('UU') as number) * SPEED_OF_LIGHT
      details.uvw[3 * at + 1] = (groups.parameter('VV') as number) * SPEED_OF_LIGHT
      details.uvw[3 * at + 2] = (groups.parameter('WW') as number) * SPEED_OF_LIGHT
      this.flagTable?.apply(groups, place, flags.fill(0), 0)
      details.flagged[at] = samples.some((sample, cell) => !flags[cell] && this.weightAt(band + sample) > 0) ? 0 : 1
    })
    return details
  }

  readData(column: DataColumn, rows: RowRuns, shape: CellShape, into: Float32Array): void {
    if (column !== 'data') throw new DataError(`${this.file.path} is UVFITS and has no ${column} column. Use 'data'.`)
    const { groups, samples } = this
    const { step } = this.layout.complex
    this.checkShape(shape)
    this.forEachRow(rows, (row, band) => {
      for (let sample = 0, at = 2 * row * samples.length; sample < samples.length; sample++) {
        into[at++] = groups.value(band + samples[sample])
        into[at++] = groups.value(band + samples[sample] + step)
      }
    })
  }

  readFlags(rows: RowRuns, shape: CellShape, into: Uint8Array): void {
    const { samples } = this
    this.checkShape(shape)
    this.forEachRow(rows, (row, band, place) => {
      for (let sample = 0, at = row * samples.length; sample < samples.length; sample++) {
        into[at++] = this.weightAt(band + samples[sample]) > 0 ? 0 : 1
      }
      this.flagTable?.apply(this.groups, place, into, row * samples.length)
    })
  }

  readWeights(column: 'weight' | 'sigma', rows: RowRuns, shape: CellShape, into: Float32Array): void {
    const { correlations } = shape
    this.checkShape(shape)
    this.forEachRow(rows, (row, band) => {
      for (let correlation = 0; correlation < correlations; correlation++) {
        into[row * correlations + correlation] = this.rowWeight(column, band, correlation)
      }
    })
  }

  hasSpectrum(column: 'weight' | 'sigma', rows: RowRuns): boolean {
    return column === 'weight' && countRows(rows) > 0
  }

  readSpectrum(column: 'weight' | 'sigma', rows: RowRuns, shape: CellShape, into: Float32Array): void {
    const { samples } = this
    this.checkShape(shape)
    this.forEachRow(rows, (row, band) => {
      for (let sample = 0, at = row * samples.length; sample < samples.length; sample++, at++) {
        if (column === 'weight') into[at] = Math.abs(this.weightAt(band + samples[sample])) || 0
        else
          into[at] = sample < shape.correlations ? this.rowWeight(column, band, sample) : into[at - shape.correlations]
      }
    })
  }

  close(): void {
    this.file.close()
  }

  /** Visits each row with the cursor on its group, giving its place among the rows and its IF's offset and number. */
  private forEachRow(rows: RowRuns, visit: (at: number, band: number, place: number) => void): void {
    const { length, step } = this.layout.band
    for (let run = 0, at = 0; run < rows.length; run += 2) {
      for (let row = rows[run]; row < rows[run] + rows[run + 1]; row++) {
        this.groups.moveTo(Math.floor(row / length))
        visit(at++, (row % length) * step, row % length)
      }
    }
  }

  private weightAt(sample: number): number {
    const { length, step } = this.layout.complex
    return length > 2 ? this.groups.value(sample + 2 * step) : 1
  }

  private rowWeight(column: 'weight' | 'sigma', band: number, correlation: number): number {
    let sum = 0
    for (let sample = correlation; sample < this.samples.length; sample += this.layout.correlations.length) {
      sum = Math.fround(sum + (Math.abs(this.weightAt(band + this.samples[sample])) || 0))
    }
    return column === 'sigma' && sum > 0 ? Math.sqrt(1 / sum) : sum
  }

  private countScan(group: number): { scan: number; field: number; setup: number } {
    const { groups, scans } = this
    groups.moveTo(group)
    const time = groups.time()
    if (!Number.isFinite(time)) throw damaged(this.file.path, `group ${group + 1} has no DATE`)
    const source = Math.round(groups.parameter('SOURCE') ?? this.firstSource)
    const field = this.checkId('source', source - this.firstSource, this.meta.fields.length, 'SU')
    const selected = Math.round(groups.parameter('FREQSEL') ?? this.setups[0])
    const setup = this.setups.indexOf(selected)
    if (setup < 0) throw damaged(this.file.path, `its data use FREQSEL ${selected}, which no AIPS FQ table lists`)
    let current = scans.subarrays.get(groups.subarray())
    if (current?.field !== field || current.setup !== setup || time - scans.time > SCAN_GAP) {
      current = { scan: (current?.scan ?? 0) + 1, field, setup }
      scans.subarrays.set(groups.subarray(), current)
    }
    scans.time = time
    scans.nextGroup = group + 1
    return current
  }

  private checkId(kind: string, id: number, count: number, table: string): number {
    if (id >= 0 && id < count) return id
    throw damaged(this.file.path, `its data use ${kind} ${id + 1}, which no AIPS ${table} table lists`)
  }

  private checkShape({ channels, correlations }: CellShape): void {
    if (channels === this.layout.frequency.length && correlations === this.layout.correlations.length) return
    throw damaged(this.file.path, `its rows do not have ${channels} channels of ${correlations} correlations`)
  }
}
