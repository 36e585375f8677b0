// The shell commands that get a Node running on a host. What the login shell sees is one line without `!` or `\`,
// which shells differ on.
import { deflateRawSync } from 'node:zlib';
import type { FleetHost } from '../../api/fleet';
import { hostWord } from '../release/host-word';
import { tooOldExpression } from '../release/least-node';

export interface Greeting {
  readonly node: string;
  readonly os: string;
  readonly arch: string;
  readonly user: string;
}

/** What the shell says when it has found no Node that runs. */
export interface NoNode {
  /** As `uname -sm` prints it. */
  readonly system: string;
  readonly musl: boolean;
  readonly gzip: boolean;
}

export const exitCodes = { tooOld: 86, damaged: 87, unusable: 88, notStored: 89 } as const;

function oneLine(text: string): string {
  return text.replace(/\n */g, ' ');
}

/**
 * Says that Node has started, then runs a frame of standard input. Nothing is sent before that, as a
 * login script might eat it. It is in a syntax that a Node too old for the rest can still read.
 */
function bootstrap(): string {
  return oneLine(`(function(p,f,n){var u="";
    if(${tooOldExpression}){console.error("It is Node "+p.versions.node+".");p.exit(${exitCodes.tooOld})}
    try{u=require("os").userInfo().username}catch(e){}
    function run(text,store){new Function("require","ask","run","store",text)(require,ask,run,store)}
    function move(io,fd,b){for(var at=0;at<b.length;)try{at+=io(fd,b,at,b.length-at)||p.exit(0)}catch(e){
    e.code=="EAGAIN"?Atomics.wait(new Int32Array(new SharedArrayBuffer(4)),0,0,5):p.exit(1)}return b}
    function ask(value){move(f.writeSync,1,Buffer.from(n+p.argv.slice(-1)+JSON.stringify({type:"reply",value:value})+n));
    run(move(f.readSync,0,Buffer.alloc(move(f.readSync,0,Buffer.alloc(4)).readUInt32BE(0))).toString())}
    ask({node:p.versions.node,os:p.platform,arch:p.arch,user:u})})(process,require("fs"),String.fromCharCode(10))`);
}

/** For `Line`. */
const copies = '3<&0 4>&1';

/**
 * Tries the host's Node, and else asks for a line of shell. `try` returns only with the codes of a Node that never read
 * its input (9 is for an unknown option), so no byte that was meant for the receiver can reach `eval`.
 */
const searching = oneLine(`marker=$1; code=$2; format=$3;
  try() { "$1" --input-type=commonjs -e "$code" "$marker" ${copies}; s=$?; case $s in 9|${exitCodes.tooOld}|126|127) ;; *) exit $s ;; esac; };
  ask() { echo; echo "$marker$1"; read -r line && eval "$line"; exit 1; };
  try node;
  musl=false; gzip=false;
  case $(ldd /bin/sh 2>&1) in *musl*) musl=true ;; esac; command -v gzip >/dev/null && gzip=true;
  ask "$(printf "$format" "$(uname -sm)" $musl $gzip)"`);

/** Runs the receiver from the host's store, where it is a file of the tool. Answers `false` if it has to be sent. */
export function loadReceiver(installation: string, sha256: string): string {
  return `var text,top=${JSON.stringify(installation)}.replace(/^~(?=\\/)/,()=>require("os").homedir())+"/.fleet",name="${sha256}";
try{text=require("fs").readFileSync(top+"/objects/"+name)}catch{}
text&&require("crypto").createHash("sha256").update(text).digest("hex")===name?run(text.toString(),require("path").resolve(top)):ask(false)`;
}

/** The receiver itself, for a host that lacks it. */
export function carriedReceiver(text: Buffer): string {
  const packed = deflateRawSync(text).toString('base64');
  return `run(require("zlib").inflateRawSync(Buffer.from("${packed}","base64")).toString())`;
}

export function remoteCommand({ node = 'node' }: FleetHost, marker: string): string {
  const code = bootstrap();
  const format = '{"type":"reply","value":{"system":"%s","musl":%s,"gzip":%s}}';
  const words =
    node === 'node'
      ? ['/bin/sh', '-c', searching, 'sh', marker, code, format]
      : ['/bin/sh', '-c', `exec "$@" ${copies}`, 'sh', node, '--input-type=commonjs', '-e', code, marker];
  return `exec ${words.flat().map(hostWord).join(' ')}`;
}

const selfHash =
  'console.log(require("crypto").createHash("sha256").update(require("fs").readFileSync(0)).digest("hex"))';
const ready = `'{"type":"reply","value":{}}'`;

/** Starts the Node that was sent before, if it is whole. With a `sha256`, only that one will do. */
export function findSentNode(installation: string, sha256 = ''): string {
  return `${oneLine(`top=${hostWord(installation)}; d=$top/.fleet/node;
    sum() { { sha256sum <"$1" || shasum -a 256 <"$1" || openssl dgst -sha256 -r <"$1" || "$1" -e '${selfHash}' <"$1"; } 2>/dev/null; };
    matches() { case $(sum "$1") in "$2"*) ;; *) return 1 ;; esac; };
    [ -f "$d/sha256" ] && read -r known <"$d/sha256" && [ "$known" = "${sha256 || '$known'}" ] && matches "$d/node" "$known" && try "$d/node";
    ask ${ready}`)}\n`;
}

/** Takes `size` bytes after its answer, and starts them. The file gets its name only once it has shown that it runs. */
export function storeNode(size: number, sha256: string, isCompressed: boolean): string {
  const check = `if(${tooOldExpression}){console.error("It is Node "+process.versions.node+".");process.exit(1)}`;
  return `${oneLine(`new=$d/node.$$; fail() { rm -f "$new"; exit "$1"; }; trap 'fail 1' HUP PIPE TERM;
    mkdir -p "$top" && (umask 077; mkdir -p "$d") || fail ${exitCodes.notStored};
    echo; echo "$marker"${ready};
    head -c ${size} ${isCompressed ? '| gzip -d' : ''} >"$new" && chmod 755 "$new" || fail ${exitCodes.notStored};
    matches "$new" ${sha256} || fail ${exitCodes.damaged};
    "$new" -e '${check}' </dev/null || { echo "The host is $(uname -sm)." >&2; fail ${exitCodes.unusable}; };
    mv -f "$new" "$d/node" && echo ${sha256} >"$d/sha256" || fail ${exitCodes.notStored};
    trap : HUP; try "$d/node"; exit ${exitCodes.unusable}`)}\n`;
}
