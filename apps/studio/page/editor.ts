import { javascript } from '@codemirror/lang-javascript';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState, Prec } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { basicSetup } from 'codemirror';
import type { Model, Problem } from '../protocol.ts';
import { byId, setOptions } from './dom.ts';

const SYNTAX = HighlightStyle.define([
  { tag: tags.keyword, color: '#c792ea' },
  { tag: [tags.string, tags.regexp], color: '#9bdc6e' },
  { tag: [tags.number, tags.bool, tags.null], color: '#ffb088' },
  { tag: tags.comment, color: '#8793a8', fontStyle: 'italic' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], color: '#7fb4ff' },
  { tag: tags.typeName, color: '#ffd166' },
  { tag: tags.definition(tags.propertyName), color: '#7fdccf' },
  { tag: [tags.punctuation, tags.operator], color: '#a3aec4' },
]);

/** The model's files, one shown at a time. Tab is left to move the focus, so the keyboard is never trapped. */
export class Editor {
  readonly #view = new EditorView({ parent: byId('editor') });
  readonly #files = byId<HTMLSelectElement>('editor-file');
  readonly #states = new Map<string, EditorState>();
  #entry = '';
  #path = '';

  constructor(private readonly run: () => void) {
    this.#files.onchange = () => this.#show(this.#files.value);
  }

  /** As it stands in the editor. */
  get model(): Model {
    this.#states.set(this.#path, this.#view.state);
    const files = [...this.#states].map(([path, { doc }]) => [path, doc.toString()]);
    return { entry: this.#entry, files: Object.fromEntries(files) };
  }

  get file(): { path: string; text: string } {
    return { path: this.#path, text: this.#view.state.doc.toString() };
  }

  open({ entry, files }: Model): void {
    const run = (): boolean => {
      this.run();
      return true;
    };
    const extensions = [
      Prec.highest(keymap.of(['Mod-Enter', 'Mod-s'].map((key) => ({ key, run })))),
      basicSetup,
      javascript({ typescript: true }),
      syntaxHighlighting(SYNTAX),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.theme({}, { dark: true }),
      EditorView.contentAttributes.of({ 'aria-label': 'Source of the model' }),
    ];
    const shown = entry === this.#entry && Object.hasOwn(files, this.#path) ? this.#path : entry;
    this.#states.clear();
    for (const [path, doc] of Object.entries(files)) this.#states.set(path, EditorState.create({ doc, extensions }));
    [this.#entry, this.#path] = [entry, ''];
    this.#show(shown);
  }

  /** Marks the line of a problem, or clears the mark. */
  mark(problem?: Problem): void {
    const view = this.#view;
    view.dispatch(setDiagnostics(view.state, []));
    if (!problem?.file || !problem.line || !this.#states.has(problem.file)) return;
    this.#show(problem.file);
    const { from, to, text } = view.state.doc.line(Math.min(problem.line, view.state.doc.lines));
    const start = from + text.length - text.trimStart().length;
    view.dispatch(setDiagnostics(view.state, [{ from: start, to, severity: 'error', message: problem.message }]), {
      effects: EditorView.scrollIntoView(start, { y: 'nearest' }),
    });
  }

  #show(path: string): void {
    if (this.#path) this.#states.set(this.#path, this.#view.state);
    if (path !== this.#path) this.#view.setState(this.#states.get(path) as EditorState);
    this.#path = path;
    setOptions(
      this.#files,
      [...this.#states.keys()].map((each) => [each, each]),
      path,
    );
  }
}
