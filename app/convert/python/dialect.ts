// Scripts for CASA 5 and earlier are in Python 2, and any script may have been typed into IPython or copied from a page.

const PRINT_STATEMENT = /^([ \t]*)print[ \t]+([^(\s=].*[^\\\s]|\w)[ \t]*$/gm
const TEXT_OR_BARE_POINT = /#.*|("""|''')[\s\S]*?\1|(["'])(?:\\[\s\S]|(?!\2|\\).)*\2|(?<![\w.])(\d+\.)(?!\d)/g

/**
 * Rewrites what the parser does not know, line for line: Python 2's print, IPython's shell escapes, numbers like `3.`,
 * and the fixed spaces of text copied from a web page.
 */
export const modernised = (script: string): string =>
  script
    .replaceAll('\u00a0', ' ')
    .replace(PRINT_STATEMENT, '$1print()')
    .replace(/^([ \t]*)!(?!=)(.*)$/gm, (_, indent, command) => `${indent}os.system(${JSON.stringify(command)})`)
    .replace(TEXT_OR_BARE_POINT, (all, _, __, number) => (number ? `${number}0` : all))

/** Whether 7 / 2 is 3, as in Python 2. That shows in a print statement, or in the older clean, which CASA 6 lacks. */
export function floorsDivision(script: string): boolean {
  const code = script.replace(TEXT_OR_BARE_POINT, (all) => (all.startsWith('#') ? '' : /^\d/.test(all) ? all : "''"))
  const isOld = code.search(PRINT_STATEMENT) >= 0 || (/^[ \t]*clean\(/m.test(code) && !/\bdef clean\(/.test(code))
  return isOld && !/^from __future__ import .*\bdivision\b/m.test(code)
}
