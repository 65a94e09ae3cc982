import { readXml, readZip } from 'cytoforge/io';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';

const file = (text) => ({ name: 'a.xml', bytes: new TextEncoder().encode(text) });

test('XML elements know their lines, whatever the line ends and characters before them', () => {
  const root = readXml(
    file('\ufeff\r\n<?xml version="1.0"?>\r\n<a>🦠🦠🦠\r\n<!-- <c/> -->\r\n<o:b u="µ&amp;">1<![CDATA[<]]></o:b></a>'),
  );
  expect(root.line).toBe(3);
  expect(root.children).toEqual([{ name: 'b', attributes: { u: 'µ&' }, children: [], text: '1<', line: 5 }]);
});

test.each([
  ['\n<a>\n<b></a>', /a.xml, line 3: Missing end tag/],
  ['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', /not expanded/],
  ['<a>'.repeat(101) + '</a>'.repeat(101), /limit of 100/],
  ['<a>'.repeat(50_000) + '</a>'.repeat(50_000), /limit of 100/],
  ['', /a.xml, line 1/],
])('bad XML is refused (%#)', (text, message) => {
  expect(() => readXml(file(text))).toThrow(message);
});

test('a zip gives the wanted files, and is refused if it is damaged or expands too far', () => {
  const one = Uint8Array.of(1);
  const bytes = zipSync({ 'p\\a.csv': one, 'p/b.txt': one, '__MACOSX/p/._a.csv': one });
  expect(readZip({ name: 'p.zip', bytes }, (path) => path.endsWith('.csv'))).toEqual([{ name: 'p/a.csv', bytes: one }]);
  expect(() => readZip({ name: 'p.zip', bytes: bytes.subarray(0, 60) })).toThrow(/p.zip is a truncated/);
  expect(() => readZip({ name: 'p.zip', bytes: zipSync({ a: new Uint8Array(17e6) }) })).toThrow(/zip bomb/);
});
