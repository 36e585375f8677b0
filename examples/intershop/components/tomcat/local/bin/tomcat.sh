#!/bin/sh
# Runs one instance in the foreground: tomcat.sh <instance> [JVM argument...]
set -eu
home=${CATALINA_HOME:-/usr/share/tomcat10}
base=$(cd "$(dirname "$0")/../engine/tomcat/servers/$1" && pwd)
shift
exec java "$@" -cp "$home/bin/bootstrap.jar:$home/bin/tomcat-juli.jar" \
  -Dcatalina.home="$home" -Dcatalina.base="$base" -Djava.io.tmpdir="$base/temp" \
  org.apache.catalina.startup.Bootstrap start
