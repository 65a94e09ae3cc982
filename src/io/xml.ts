import { parseXml, XmlElement, XmlError, XmlText } from '@rgrove/parse-xml';
import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { decodeText } from './text.ts';

const MAX_XML_BYTES = 50e6;
const MAX_XML_DEPTH = 100;

export interface XmlNode {
  /** Without a namespace's prefix. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly XmlNode[];
  /** The text that lies directly in it, untrimmed. */
  readonly text: string;
  /** Where it starts, from 1. */
  readonly line: number;
}

/** The root element of XML text. `name` is the file's, for messages. */
export function xmlOf(name: string, source: string): XmlNode {
  // Editors leave blank lines before the declaration, which XML forbids.
  const text = source.trimStart();
  let [line, counted] = [source.slice(0, source.length - text.length).split('\n').length, 0];
  const tooDeep = new InputError(
    `${name} nests elements deeper than the limit of ${MAX_XML_DEPTH}. Check its closing tags.`,
  );

  function convert(element: XmlElement, depth: number): XmlNode {
    if (depth > MAX_XML_DEPTH) throw tooDeep;
    for (; counted < element.start; counted++) if (text.charCodeAt(counted) === 10) line++;
    const node = {
      name: element.name.replace(/^.*:/, ''),
      attributes: element.attributes,
      children: [] as XmlNode[],
      text: '',
      line,
    };
    for (const child of element.children) {
      if (child instanceof XmlElement) node.children.push(convert(child, depth + 1));
      else if (child instanceof XmlText) node.text += child.text;
    }
    return node;
  }

  try {
    return convert(parseXml(text, { includeOffsets: true }).root as XmlElement, 1);
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep;
    if (!(error instanceof XmlError)) throw error;
    const [fault] = error.message.split(' (line ');
    const remedy = /entity isn't defined/.test(fault)
      ? 'Entities are not expanded, so write the text out.'
      : 'Correct the XML.';
    throw new InputError(`${name}, line ${line - 1 + error.line}: ${fault.slice(0, 200)}. ${remedy}`);
  }
}

/** The root element of an XML file of up to 50 MB and 100 levels. It expands no entities but XML's own five. */
export function readXml(file: InputFile): XmlNode {
  return xmlOf(file.name, decodeText(file, MAX_XML_BYTES).text);
}

/** The elements of this name at any depth below a node, in the order of the file. */
export function elementsIn(node: XmlNode, name: string): XmlNode[] {
  return node.children.flatMap((child) => (child.name === name ? [child] : elementsIn(child, name)));
}
