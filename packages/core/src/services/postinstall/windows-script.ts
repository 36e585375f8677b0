import type { WindowsSpec } from '../specs';
import { quoteForPowerShell, windowsCommandLine } from './quoting';
import type { Purpose } from './shell-scripts';

const startModes = { automatic: 'Automatic', manual: 'Manual', disabled: 'Disabled' };

/** Built-in, virtual and managed accounts have no password to ask for. */
export const withoutPassword = /^(\.\\)?LocalSystem$|^NT (AUTHORITY|SERVICE)\\|\$$/i;

function installSteps({ displayName, command, user, startupType }: WindowsSpec): string {
  const account = withoutPassword.test(user) || /[\\@]/.test(user) ? user : `.\\${user}`;
  const askForPassword = `$credential = Get-Credential -UserName $settings.StartName -Message "The account of the service $name"
$settings.StartPassword = $credential.GetNetworkCredential().Password
`;
  return `if ($isForeign) { throw "The service $name does not belong to this installation. To replace it, set STOWLINE_FORCE=1." }
$settings = @{
  DisplayName = ${quoteForPowerShell(displayName)}
  PathName = ${quoteForPowerShell(windowsCommandLine(command))}
  StartMode = '${startModes[startupType]}'
  StartName = ${quoteForPowerShell(account)}
}
${withoutPassword.test(user) ? '' : askForPassword}if ($service) {
  $result = Invoke-CimMethod -InputObject $service -MethodName Change -Arguments $settings
} else {
  $settings += @{ Name = $name; ServiceType = [byte]16; ErrorControl = [byte]1 }
  $result = Invoke-CimMethod -ClassName Win32_Service -MethodName Create -Arguments $settings
}
if ($result.ReturnValue -ne 0) { throw "Registering $name failed with code $($result.ReturnValue)." }
Set-ItemProperty -LiteralPath $key -Name Stowline -Value $mark
"Installed the service $name. It has not been started or restarted."
`;
}

const removeSteps = `if ($isForeign) { Write-Warning "The service $name does not belong to this installation, and stays."; exit 0 }
if ($service) {
  Get-Service | Where-Object { $_.Name -eq $name } | Stop-Service
  $result = Invoke-CimMethod -InputObject $service -MethodName Delete
  if ($result.ReturnValue -ne 0) { throw "Removing $name failed with code $($result.ReturnValue)." }
}
"Removed the service $name."
`;

/** PowerShell, as a batch file cannot quote every text. Without the byte-order mark it would be read as ANSI. */
export function windowsScript(spec: WindowsSpec, purpose: Purpose, mark: string): string {
  const script = `\ufeff# ${purpose === 'install' ? 'Installs' : 'Stops and removes'} a Windows service. Run it as an administrator, as often as you like.
# Stowline writes this file anew when the service changes.
$ErrorActionPreference = 'Stop'
$name = ${quoteForPowerShell(spec.name)}
$mark = '${mark}'
$key = 'HKLM:\\SYSTEM\\CurrentControlSet\\Services\\' + $name
$service = Get-CimInstance -ClassName Win32_Service | Where-Object { $_.Name -eq $name }
$isForeign = $service -and -not $env:STOWLINE_FORCE -and (Get-ItemProperty -LiteralPath $key).Stowline -ne $mark

`;
  return script + (purpose === 'install' ? installSteps(spec) : removeSteps);
}
