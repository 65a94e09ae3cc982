import contractingCell from './contracting-cell.ts';
import spheroidInGel from './spheroid-in-gel.ts';

export default [spheroidInGel, contractingCell];
