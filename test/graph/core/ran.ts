/** How many nodes ran, for each stage in which any did. */
export const ran = ({ stages }) =>
  Object.fromEntries(Object.entries(stages).flatMap(([name, { computed }]) => (computed ? [[name, computed]] : [])))
