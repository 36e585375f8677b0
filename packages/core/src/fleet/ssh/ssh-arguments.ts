import type { FleetHost } from '../../api/fleet';

/** One word for any POSIX shell. A leading `~/` is still expanded. */
export function shellWord(text: string): string {
  const home = text.startsWith('~/') ? '~/' : '';
  return `${home}'${text.slice(home.length).replaceAll("'", "'\\''")}'`;
}

/**
 * Says that Node has started, then runs the next `size` bytes of standard input. Nothing is sent before that, as a
 * login script might eat it. One line without `'`, `!` or `\`, which shells differ on, and in a syntax that a Node too
 * old for the rest can still read.
 */
function bootstrap(size: number): string {
  return `var p=process,i=p.stdin,b=Buffer.alloc(0),n=String.fromCharCode(10),u="";
    try{u=require("os").userInfo().username}catch(e){}
    p.stdout.write(n+p.argv.slice(-1)+JSON.stringify({type:"reply",value:{node:p.versions.node,os:p.platform,arch:p.arch,user:u}})+n);
    i.on("data",function f(d){b=Buffer.concat([b,d]);if(b.length<${size})return;
    i.pause();i.removeListener("data",f);new Function("require","module",b.toString())(require,{})})`.replace(
    /\n */g,
    '',
  );
}

/** `ssh` takes the first value of an option, so the host's own come before ours. */
export function sshArguments(host: FleetHost, receiverSize: number, marker: string): string[] {
  const { address, user, port, identityFile, sshOptions = [], node = 'node' } = host;
  const command = [node, '--input-type=commonjs', '-e', bootstrap(receiverSize), marker].flat();
  const ours = ['BatchMode=yes', 'RemoteCommand=none', 'ServerAliveInterval=15', 'ServerAliveCountMax=4'];
  return [
    ...(user === undefined ? [] : ['-l', user]),
    ...(port === undefined ? [] : ['-p', String(port)]),
    ...(identityFile === undefined ? [] : ['-i', identityFile]),
    ...sshOptions,
    ...ours.flatMap((option) => ['-o', option]),
    '-T',
    '--',
    address,
    `exec ${command.map(shellWord).join(' ')}`,
  ];
}
