// What Windows prints and Wine does not: times, other languages and pids.
import { parseProcesses } from './process-list';
import { descendantsOf } from './process-tree';
import { parseRegistryExport, parseServiceStatus } from './service-output';

test('reads the lists of wmic and PowerShell', () => {
  const wmic = `CreationDate               ParentProcessId  ProcessId  \r\r
                           0                4          \r\r
20240301130000.250000+060  4                812        \r\r
20240301120001.000000+000 812 90\r\n`;
  expect(parseProcesses(wmic)).toEqual([
    { pid: 4, parent: 0 },
    { pid: 812, parent: 4, born: Date.parse('2024-03-01T12:00:00.250Z') },
    { pid: 90, parent: 812, born: Date.parse('2024-03-01T12:00:01Z') },
  ]);
});

test('the children of an earlier or a later holder of a pid are left alone', () => {
  const all = [
    { pid: 1, parent: 0, born: 0 },
    { pid: 2, parent: 10, born: 50 },
    { pid: 3, parent: 4, born: 120 },
    { pid: 4, parent: 10, born: 150 },
    { pid: 5, parent: 4, born: 900 },
    { pid: 10, parent: 1, born: 300 },
    { pid: 6, parent: 10, born: 310 },
  ];
  expect(descendantsOf([{ pid: 10, from: 100, until: 200 }], all, 1)).toEqual([4, 5]);
});

test('without times, only what is younger than its parent and the observer counts', () => {
  const all = ['2 10', '1 0', '3 4', '4 10', '5 4'].map((row) => row.split(' ').map(Number));
  const listed = all.map(([pid = 0, parent = 0]) => ({ pid, parent }));
  expect(descendantsOf([{ pid: 10, from: 0, until: 1 }], listed, 1)).toEqual([4, 5]);
});

test.each([
  ['4  X', '0  (0x0)', { state: 'running', pid: 1234 }],
  ['1  X', '1066  (0x42a)', { state: 'stopped', detail: 'stopped with code 7' }],
  ['1  X', '1077  (0x435)', { state: 'stopped', detail: 'stopped' }],
  ['3  X', '0  (0x0)', { state: 'starting', isStopping: true }],
])('reads the state %s of a service by its numbers alone', (state, code, expected) => {
  const text = `\r\nNOM: 2 a\r\n    ÜN : e0  X\r\n    DEUX : ${state}\r\n       (A, B, C)\r\n    TROIS : ${code}\r
    QUATRE : 7  (0x7)\r\n    CINQ : 0x0\r\n    SIX : 0x7d0\r\n    SEPT : 1234\r\n    HUIT :\r\n`;
  expect(parseServiceStatus(text)).toMatchObject(expected);
});

test('reads the values of a service, and none of its subkeys', () => {
  const text = `\ufeffWindows Registry Editor Version 5.00\r\n\r\n[A]\r\n"Start"=dword:00000002\r
"ImagePath"=hex(2):22,00,42,01,\\\r\n  22,00,00,00\r\n"ObjectName"=".\\\\a \\"b\\""\r\n\r\n[A\\B]\r\n"Start"=dword:00000004\r\n`;
  expect(parseRegistryExport(text)).toEqual({ start: 2, imagepath: '"ł"', objectname: '.\\a "b"' });
});
