// Four complex transforms at once, one in each lane: X[k] = sum of x[j] exp(+2 pi i j k / n).
//
// An element is 32 bytes: four real parts, then four imaginary parts. The passes are decimation in frequency, in
// place, so the output is in digit-reversed order; callers read it through the plan's table of positions, which
// costs them nothing since they copy it out anyway.
//
// A plan is a list of 32-bit words: n, then for each pass its radix and the address of its twiddles, then 0.

function storeTwiddled(at: usize, re: v128, im: v128, twiddle: usize): void {
  const cosine = v128.load32_splat(twiddle)
  const sine = v128.load32_splat(twiddle, 4)
  v128.store(at, f32x4.sub(f32x4.mul(re, cosine), f32x4.mul(im, sine)))
  v128.store(at, f32x4.add(f32x4.mul(re, sine), f32x4.mul(im, cosine)), 16)
}

function storePlain(at: usize, re: v128, im: v128): void {
  v128.store(at, re)
  v128.store(at, im, 16)
}

/** The last pass, when the length has an odd power of two. */
function lastPass2(data: usize, end: usize): void {
  for (let a = data; a < end; a += 64) {
    const ar = v128.load(a)
    const ai = v128.load(a, 16)
    const br = v128.load(a, 32)
    const bi = v128.load(a, 48)
    inline.always(storePlain(a, f32x4.add(ar, br), f32x4.add(ai, bi)))
    inline.always(storePlain(a + 32, f32x4.sub(ar, br), f32x4.sub(ai, bi)))
  }
}

function pass3(data: usize, end: usize, step: usize, twiddles: usize): void {
  const half = f32x4.splat(0.5)
  const sine = f32x4.splat(0.8660254037844386)
  for (let group = data; group < end; group += 3 * step) {
    let twiddle = twiddles
    for (let a = group; a < group + step; a += 32) {
      const b = a + step
      const c = b + step
      const sumR = f32x4.add(v128.load(b), v128.load(c))
      const sumI = f32x4.add(v128.load(b, 16), v128.load(c, 16))
      const turnR = f32x4.mul(sine, f32x4.sub(v128.load(b), v128.load(c)))
      const turnI = f32x4.mul(sine, f32x4.sub(v128.load(b, 16), v128.load(c, 16)))
      const midR = f32x4.sub(v128.load(a), f32x4.mul(half, sumR))
      const midI = f32x4.sub(v128.load(a, 16), f32x4.mul(half, sumI))
      inline.always(storePlain(a, f32x4.add(v128.load(a), sumR), f32x4.add(v128.load(a, 16), sumI)))
      inline.always(storeTwiddled(b, f32x4.sub(midR, turnI), f32x4.add(midI, turnR), twiddle))
      inline.always(storeTwiddled(c, f32x4.add(midR, turnI), f32x4.sub(midI, turnR), twiddle + 8))
      twiddle += 16
    }
  }
}

function butterfly4(a: usize, step: usize, twiddle: usize, hasTwiddle: bool): void {
  const b = a + step
  const c = b + step
  const d = c + step
  const ar = v128.load(a)
  const cr = v128.load(c)
  const evenSumR = f32x4.add(ar, cr)
  const evenGapR = f32x4.sub(ar, cr)
  const ai = v128.load(a, 16)
  const ci = v128.load(c, 16)
  const evenSumI = f32x4.add(ai, ci)
  const evenGapI = f32x4.sub(ai, ci)
  const br = v128.load(b)
  const dr = v128.load(d)
  const oddSumR = f32x4.add(br, dr)
  const oddGapR = f32x4.sub(br, dr)
  const bi = v128.load(b, 16)
  const di = v128.load(d, 16)
  const oddSumI = f32x4.add(bi, di)
  const oddGapI = f32x4.sub(bi, di)
  inline.always(storePlain(a, f32x4.add(evenSumR, oddSumR), f32x4.add(evenSumI, oddSumI)))
  if (hasTwiddle) {
    inline.always(storeTwiddled(c, f32x4.sub(evenSumR, oddSumR), f32x4.sub(evenSumI, oddSumI), twiddle + 8))
    inline.always(storeTwiddled(b, f32x4.sub(evenGapR, oddGapI), f32x4.add(evenGapI, oddGapR), twiddle))
    inline.always(storeTwiddled(d, f32x4.add(evenGapR, oddGapI), f32x4.sub(evenGapI, oddGapR), twiddle + 16))
  } else {
    inline.always(storePlain(c, f32x4.sub(evenSumR, oddSumR), f32x4.sub(evenSumI, oddSumI)))
    inline.always(storePlain(b, f32x4.sub(evenGapR, oddGapI), f32x4.add(evenGapI, oddGapR)))
    inline.always(storePlain(d, f32x4.add(evenGapR, oddGapI), f32x4.sub(evenGapI, oddGapR)))
  }
}

function pass4(data: usize, end: usize, step: usize, twiddles: usize): void {
  for (let group = data; group < end; group += step << 2) {
    inline.always(butterfly4(group, step, 0, false))
    let twiddle = twiddles
    for (let a = group + 32; a < group + step; a += 32) {
      twiddle += 24
      inline.always(butterfly4(a, step, twiddle, true))
    }
  }
}

function mix(a: v128, p: v128, b: v128, q: v128): v128 {
  return f32x4.add(f32x4.mul(a, p), f32x4.mul(b, q))
}

function pass5(data: usize, end: usize, step: usize, twiddles: usize): void {
  const cos1 = f32x4.splat(0.30901699437494745)
  const cos2 = f32x4.splat(-0.8090169943749475)
  const sin1 = f32x4.splat(0.9510565162951535)
  const sin2 = f32x4.splat(0.5877852522924731)
  const sin4 = f32x4.neg(sin1)
  for (let group = data; group < end; group += 5 * step) {
    let twiddle = twiddles
    for (let a = group; a < group + step; a += 32) {
      const b = a + step
      const c = b + step
      const d = c + step
      const e = d + step
      const ar = v128.load(a)
      const ai = v128.load(a, 16)
      const outerR = f32x4.add(v128.load(b), v128.load(e))
      const outerI = f32x4.add(v128.load(b, 16), v128.load(e, 16))
      const innerR = f32x4.add(v128.load(c), v128.load(d))
      const innerI = f32x4.add(v128.load(c, 16), v128.load(d, 16))
      const outerGapR = f32x4.sub(v128.load(b), v128.load(e))
      const outerGapI = f32x4.sub(v128.load(b, 16), v128.load(e, 16))
      const innerGapR = f32x4.sub(v128.load(c), v128.load(d))
      const innerGapI = f32x4.sub(v128.load(c, 16), v128.load(d, 16))
      inline.always(storePlain(a, f32x4.add(ar, f32x4.add(outerR, innerR)), f32x4.add(ai, f32x4.add(outerI, innerI))))
      let midR = f32x4.add(ar, inline.always(mix(outerR, cos1, innerR, cos2)))
      let midI = f32x4.add(ai, inline.always(mix(outerI, cos1, innerI, cos2)))
      let turnR = inline.always(mix(outerGapR, sin1, innerGapR, sin2))
      let turnI = inline.always(mix(outerGapI, sin1, innerGapI, sin2))
      inline.always(storeTwiddled(b, f32x4.sub(midR, turnI), f32x4.add(midI, turnR), twiddle))
      inline.always(storeTwiddled(e, f32x4.add(midR, turnI), f32x4.sub(midI, turnR), twiddle + 24))
      midR = f32x4.add(ar, inline.always(mix(outerR, cos2, innerR, cos1)))
      midI = f32x4.add(ai, inline.always(mix(outerI, cos2, innerI, cos1)))
      turnR = inline.always(mix(outerGapR, sin2, innerGapR, sin4))
      turnI = inline.always(mix(outerGapI, sin2, innerGapI, sin4))
      inline.always(storeTwiddled(c, f32x4.sub(midR, turnI), f32x4.add(midI, turnR), twiddle + 8))
      inline.always(storeTwiddled(d, f32x4.add(midR, turnI), f32x4.sub(midI, turnR), twiddle + 16))
      twiddle += 32
    }
  }
}

/** A part of a transform that is no larger than this stays in the processor's first cache. */
const CACHED_BYTES: usize = 16384

/** Takes `bytes` of data, which are one transform, through the passes from `pass` on. */
function takePasses(pass: usize, data: usize, bytes: usize): void {
  const end = data + bytes
  for (let span = bytes; load<u32>(pass) != 0; pass += 8) {
    const radix = load<u32>(pass)
    const twiddles = usize(load<u32>(pass, 4))
    span /= radix
    if (radix == 4) pass4(data, end, span, twiddles)
    else if (radix == 5) pass5(data, end, span, twiddles)
    else if (radix == 3) pass3(data, end, span, twiddles)
    else lastPass2(data, end)
    if (bytes <= CACHED_BYTES) continue
    for (; data < end; data += span) takePasses(pass + 8, data, span)
    return
  }
}

export function transformLanes(plan: usize, data: usize): void {
  takePasses(plan + 4, data, usize(load<u32>(plan)) << 5)
}
