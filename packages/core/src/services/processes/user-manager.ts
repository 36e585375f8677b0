import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return String(process.getuid?.());
  }
}

function isOwn(directory: string): boolean {
  return existsSync(directory) && statSync(directory).uid === process.getuid?.();
}

/** `su`, `sudo` and cron leave out the way to the user's systemd, or keep that of another user. */
export function userBusEnvironment(): Record<string, string> {
  const uid = process.getuid?.();
  const given = process.env.XDG_RUNTIME_DIR;
  if (given && isOwn(given)) return {};
  return { XDG_RUNTIME_DIR: `/run/user/${uid}`, DBUS_SESSION_BUS_ADDRESS: `unix:path=/run/user/${uid}/bus` };
}

/** Whether the user's systemd runs from boot to shutdown, and not only while the user is logged in. */
export function isLingering(): boolean {
  return existsSync(`/var/lib/systemd/linger/${userName()}`);
}

export function lingerAdvice(): string {
  return `Run 'loginctl enable-linger ${userName()}' as root.`;
}
