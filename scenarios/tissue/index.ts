import type { Scenario } from 'cytoforge';
import lateralInhibition from './lateral-inhibition.ts';
import scratch from './scratch.ts';
import sorting from './sorting.ts';
import tumour from './tumour.ts';

export default [tumour, sorting, scratch, lateralInhibition] as Scenario[];
