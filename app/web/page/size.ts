import type { RefObject } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'

/** An element's width and height, as they change. */
export function useSize(element: RefObject<HTMLElement | null>): Pair {
  const [size, setSize] = useState<Pair>([0, 0])
  useLayoutEffect(() => {
    const watcher = new ResizeObserver(([{ contentRect }]) =>
      setSize([Math.floor(contentRect.width), Math.floor(contentRect.height)]),
    )
    watcher.observe(element.current as HTMLElement)
    return () => watcher.disconnect()
  }, [element])
  return size
}
