import indentation from './indentation.ts';
import invasion from './invasion.ts';
import migration from './migration.ts';
import migrationSpeed from './migration-speed.ts';
import pillar from './pillar.ts';
import traction from './traction.ts';

export default [traction, pillar, indentation, migration, migrationSpeed, invasion];
