#!/bin/bash
# Runs in the guest. Each line on the second serial port is a script in base64, and each answer is one line too.
exec <>/dev/ttyS1 >&0
stty raw -echo
echo ready
while read -r script; do
  base64 -d <<<"$script" >/run/script
  HOME=/root bash -e /run/script </dev/null >/run/stdout 2>/run/stderr
  echo "done $? $(base64 -w0 /run/stdout) $(base64 -w0 /run/stderr)"
done
