import { defaultLimits } from '@stowline/core/api/limits';
import { openDebugPortFilter } from './open-debug-port-filter';

test.each([
  ['  # OPTS="-Xdebug -Xrunjdwp:address=6666"\n', '  OPTS="-Xdebug -Xrunjdwp:address=7777"\n'],
  [
    'REM set O=-XDebug -Xrunjdwp:address=127.0.0.1:1,server=y\r\nREM x\r\n',
    'set O=-XDebug -Xrunjdwp:address=127.0.0.1:7777,server=y\r\nREM x\r\n',
  ],
  ['::set O=-Xdebug address=%PORT%', 'set O=-Xdebug address=7777'],
  ['# Use -Xdebug to debug\n# address=1\n', '# Use -Xdebug to debug\n# address=1\n'],
])('%j', async (text, expected) => {
  const bytes = Buffer.from(text);
  const result = await openDebugPortFilter({ debugPort: 7777 })({ path: 'a.sh', bytes, limits: defaultLimits });
  expect(Buffer.from(result ?? bytes).toString()).toBe(expected);
});

test('the port must be one', () => {
  expect(() => openDebugPortFilter({ debugPort: '1; x' })).toThrow("'debugPort' must be a port");
});
