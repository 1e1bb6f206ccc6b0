/** Markup. Only the `html` tag makes it, so a plain string is always escaped on its way into a page. */
class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }

  toString(): string {
    return this.source;
  }
}

export type Html = Markup;
export type HtmlChild = Html | string | number | false | null | undefined | readonly HtmlChild[];

function render(child: HtmlChild): string {
  if (child === undefined || child === null || child === false) return '';
  if (child instanceof Markup) return child.source;
  if (typeof child === 'object') return child.map(render).join('');
  return String(child).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose values are escaped for text and for quoted attributes. */
export function html(parts: TemplateStringsArray, ...values: HtmlChild[]): Html {
  return new Markup(parts.reduce((markup, part, index) => markup + render(values[index - 1]) + part));
}
