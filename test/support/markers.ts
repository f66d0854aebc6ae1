/** The two versions of a text in which `«before|after»` marks each difference. */
export function sides(marked: string) {
  const side = (which: string) => marked.replace(/«([^|»]*)\|([^»]*)»/g, which);
  return { before: side('$1'), after: side('$2') };
}
