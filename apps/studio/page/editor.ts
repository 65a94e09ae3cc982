import { javascript } from '@codemirror/lang-javascript';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { type Diagnostic, lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState, Prec } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { basicSetup } from 'codemirror';
import type { Edit } from '../forms.ts';
import type { Model, Problem } from '../protocol.ts';
import { byId, setOptions } from './dom.ts';
import { helpFor, typeErrors } from './editor-help.ts';

/** Types are checked after this many milliseconds without a key. */
const TYPING_PAUSE = 500;

const SYNTAX = HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--keyword)' },
  { tag: [tags.string, tags.regexp], color: 'var(--string)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--number)' },
  { tag: tags.comment, color: 'var(--faint)', fontStyle: 'italic' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], color: 'var(--call)' },
  { tag: tags.typeName, color: 'var(--warn)' },
  { tag: tags.definition(tags.propertyName), color: 'var(--accent)' },
  { tag: [tags.punctuation, tags.operator], color: 'var(--soft)' },
]);

/** The model's files, one shown at a time. Tab is left to move the focus, so the keyboard is never trapped. */
export class Editor {
  readonly #view = new EditorView({ parent: byId('editor') });
  readonly #files = byId<HTMLSelectElement>('editor-file');
  readonly #states = new Map<string, EditorState>();
  #entry = '';
  #path = '';
  /** The mark of what stopped the run, until the code is changed. */
  #fault: Diagnostic[] = [];
  #timer = 0;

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
      syntaxHighlighting(SYNTAX),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'Source of the model' }),
    ];
    const forCode = [
      javascript({ typescript: true }),
      helpFor(() => ({ files: this.model.files, path: this.#path })),
      EditorView.updateListener.of(({ docChanged, focusChanged, view }) => {
        if (docChanged) this.#fault = [];
        if (view.hasFocus && (docChanged || focusChanged)) this.#checkSoon();
      }),
    ];
    const shown = entry === this.#entry && Object.hasOwn(files, this.#path) ? this.#path : entry;
    this.#states.clear();
    for (const [path, doc] of Object.entries(files))
      this.#states.set(
        path,
        EditorState.create({ doc, extensions: [extensions, /\.m?[jt]s$/.test(path) ? forCode : []] }),
      );
    [this.#entry, this.#path] = [entry, ''];
    this.#show(shown);
  }

  edit(path: string, changes: Edit): void {
    this.#show(path);
    this.#view.dispatch({ changes });
  }

  /** Marks the line of a problem, or clears the mark. */
  mark(problem?: Problem): void {
    const view = this.#view;
    this.#fault = [];
    view.dispatch(setDiagnostics(view.state, []));
    if (view.hasFocus) this.#checkSoon();
    if (!problem?.file || !problem.line || !this.#states.has(problem.file)) return;
    this.#show(problem.file);
    const { from, to, text } = view.state.doc.line(Math.min(problem.line, view.state.doc.lines));
    const start = from + text.length - text.trimStart().length;
    this.#fault = [{ from: start, to, severity: 'error', message: problem.message }];
    view.dispatch(setDiagnostics(view.state, this.#fault), {
      effects: EditorView.scrollIntoView(start, { y: 'nearest' }),
    });
  }

  #checkSoon(): void {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(async () => {
      const [view, { doc }] = [this.#view, this.#view.state];
      if (!/\.m?[jt]s$/.test(this.#path)) return;
      const errors = await typeErrors({ files: this.model.files, path: this.#path });
      const others = errors.filter(({ from }) => !this.#fault.some((fault) => from >= fault.from && from <= fault.to));
      if (view.state.doc === doc) view.dispatch(setDiagnostics(view.state, [...this.#fault, ...others]));
    }, TYPING_PAUSE);
  }

  #show(path: string): void {
    if (path !== this.#path) this.#fault = [];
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
