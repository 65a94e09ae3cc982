import type { Scenario } from 'cytoforge';

export default [] as Scenario[];
