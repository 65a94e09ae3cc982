import tension from './tension.ts';

export default [tension];
