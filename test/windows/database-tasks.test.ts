// The server's tools are batch files that record how they were called.
import { ivyModule } from '../intershop/shop';
import { underWine, windowsSandbox } from './wine';

const record = (name) => `@echo ${name} %SERVER% %*>>"%~dp0..\\..\\..\\..\\calls"\r\n@exit /b %STATUS%\r\n`;
const tools = {
  'bin/environment.bat': '@set SERVER=mine\r\n@set "PATH=%~dp0..\\ant;%PATH%"\r\n',
  'bin/dbinit.bat': record('dbinit'),
  'ant/ant.bat': record('ant'),
  'tools/misc/build.xml': '',
};

underWine.test(
  "dbinit runs the server's batch files in its environment, and fails with them",
  async () => {
    const box = windowsSandbox({
      ...ivyModule('toolbox', { artifacts: [{ type: 'local', files: tools }] }),
      'assembly/assembly.config.ts': `import { defineAssembly } from 'stowline';
import { intershopRepository } from 'stowline/intershop';
export default defineAssembly({ id: 'com.example:shop:2.0', repositories: [intershopRepository('../repo')],
  hostTypes: { app: { includeLocal: true, include: ['com.example:toolbox:1.0'] } }, environments: ['development'] });`,
      'environment.properties': 'environment = development\n',
      'deploy.config.ts': `import { defineAssemblyBuild, intershopRepository } from 'stowline/intershop';
export default defineAssemblyBuild({ assembly: 'com.example:shop', repositories: [intershopRepository('./repo')],
  buildDirectory: 'my build', tools: { partialDbinit: ['--exec-id=\${CARTRIDGES}', 'x & y'] }, dbinit: { initCartridges: ['a', 'b'] } });`,
    });
    const { exitCode, stderr } = await box.run(['run', 'dbinit'], { env: { STATUS: '0' } });
    expect({ exitCode, stderr }).toMatchObject({ exitCode: 0 });
    expect(box.read('calls')).toBe('ant mine dbschema-clean\r\ndbinit mine "--exec-id=a,b" "x & y"\r\n');
    const { json } = await box.run(['run', 'cleanDatabase', '--json'], { env: { STATUS: '3' } });
    expect(json.errors).toMatchObject([{ code: 'TOOL_FAILED', message: expect.stringContaining('exit code 3') }]);
  },
  240_000,
);
