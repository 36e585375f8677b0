import type { InitdSpec, SystemdSpec } from '../specs';
import { initdRegistration, type Registration, systemdRegistration } from './registrations';

export type Purpose = 'install' | 'remove';

/** The installed file notes its links. So one that is noted and missing was removed on purpose, and others are not ours. */
function commonPart({ base, file, target, possibleLinks }: Registration, mark: string): string {
  return `set -eu
umask 022
root=\${STOWLINE_ROOT:-}
base="${base}"
file="$base/${file}"
mark='# ${mark}'
possible='${possibleLinks.join(' ')}'
first_of() { for path; do if [ -e "$path" ] || [ -L "$path" ]; then printf '%s' "$path"; return; fi; done; }
is_marked() { [ -f "$file" ] && grep -qxF "$mark" "$file"; }
is_our_link() { [ "$(readlink "$base/$1")" = '${target}' ]; }
is_noted() { [ -f "$file" ] && grep -q '^# Links:' "$file"; }
made=''
if is_noted; then
  made=$(sed -n 's/^# Links://p' "$file")
elif is_marked; then
  for link in $possible; do if is_our_link "$link"; then made="$made $link"; fi; done
fi`;
}

function installSteps({ title, mode, content, rivals, target, links, sameLink, reload }: Registration): string {
  return `links='${links.join(' ')}'
if ! is_marked && [ -z "\${STOWLINE_FORCE:-}" ]; then
  other=$(first_of "$file" ${rivals.join(' \\\n    ')})
  if [ -n "$other" ]; then
    printf '%s\\n' "$other does not belong to this installation. To take its name over, set STOWLINE_FORCE=1." >&2
    exit 1
  fi
fi
if is_marked && ! is_noted && [ -z "$made" ]; then made=$links; fi
mkdir -p "\${file%/*}"
draft="\${file%/*}/.stowline.$$"
trap 'rm -f "$draft"' EXIT
{
  ${content}
  printf '\\n%s\\n# Links: %s\\n' "$mark" "$links"
} >"$draft"
sum=$(cksum <"$draft")
printf '# Sum: %s\\n' "$sum" >>"$draft"
chmod ${mode} "$draft"
if is_noted && [ "$(tail -n 1 "$file")" != "# Sum: $(sed '$d' "$file" | cksum)" ]; then
  copy="\${file%/*}/.\${file##*/}.edited-$(date +%Y%m%d%H%M%S)"
  cp -p "$file" "$copy"
  printf '%s\\n' "Note: $file had been edited, and that version is kept as $copy."
fi
for link in $made; do
  case " $links " in *" $link "*) ;; *) if is_our_link "$link"; then rm -f "$base/$link"; fi ;; esac
done
for link in $links; do
  [ -z "$(first_of ${sameLink})" ] || continue
  case " $made " in
    *" $link "*) printf '%s\\n' "Note: $base/$link has been removed by hand, and is not made again." ;;
    *) mkdir -p "$base/\${link%/*}" && ln -s '${target}' "$base/$link" ;;
  esac
done
cmp -s "$draft" "$file" || mv -f "$draft" "$file"
if [ -z "$root" ]; then
  ${reload}
fi
echo 'Installed ${title}. It has not been started or restarted.'
`;
}

function removeSteps({ title, anyLink, stop, reload }: Registration): string {
  return `if [ -z "$(first_of "$file")" ]; then
  echo 'Nothing to remove: ${title} is not installed by this installation.'
  exit 0
fi
if ! is_marked && [ -z "\${STOWLINE_FORCE:-}" ]; then
  printf '%s\\n' "Note: $file does not belong to this installation, and stays." >&2
  exit 0
fi
if [ -z "$root" ]; then
  ${stop}
fi
for link in $made; do if is_our_link "$link"; then rm -f "$base/$link"; fi; done
rm -f "$file"
for link in ${anyLink}; do
  if [ -L "$link" ]; then printf '%s\\n' "Note: $link was made by hand, and stays."; fi
done
if [ -z "$root" ]; then
  ${reload}
fi
echo 'Removed ${title}.'
`;
}

/** `mark` tells this installation's services from those of any other, and from the system's own. */
export function shellScript(spec: SystemdSpec | InitdSpec, purpose: Purpose, mark: string): string {
  const registration = spec.kind === 'systemd' ? systemdRegistration(spec) : initdRegistration(spec);
  return `#!/bin/sh
# ${purpose === 'install' ? 'Installs' : 'Stops and removes'} ${registration.title}. Run it as ${registration.runAs}, as often as you like.
# With STOWLINE_ROOT=<directory> it works beneath that directory and leaves the service manager alone.
# Stowline writes this file anew when the service changes.
${commonPart(registration, mark)}

${purpose === 'install' ? installSteps(registration) : removeSteps(registration)}`;
}
