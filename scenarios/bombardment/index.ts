import bombardment from './bombardment.ts';

export default [bombardment];
