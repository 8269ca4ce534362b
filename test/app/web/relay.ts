// A TCP relay on loopback in front of a test's own server, which stands for a tunnel that drops.
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { afterFile } from '../../support/after-file.ts'

export async function relayTo(url) {
  const [address, sockets] = [new URL(url), new Set()]
  const port = Number(address.port)
  /** 'deaf' lets the next command reach the server, and drops the connection before its answer. */
  let mode = 'open'
  const cut = () => {
    mode = 'cut'
    for (const socket of sockets) socket.destroy()
  }
  const server = createServer((near) => {
    if (mode === 'cut') return near.destroy()
    const far = connect(port, '127.0.0.1')
    let isCommand = false
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket)
      socket.on('error', () => {}).on('close', () => sockets.delete(socket) && other.destroy())
    }
    near.on('data', (bytes) => {
      isCommand ||= mode === 'deaf' && bytes.includes('POST /api/command')
      far.write(bytes)
    })
    far.on('data', (bytes) => (isCommand && mode === 'deaf' ? cut() : near.write(bytes)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  address.port = server.address().port
  afterFile(() => server.close() && cut())
  const turnTo = (next) => () => {
    mode = next
  }
  return { url: address.href, cut, deafen: turnTo('deaf'), restore: turnTo('open'), isOpen: () => mode === 'open' }
}
