<?xml version="1.0" encoding="UTF-8"?>
<configuration-setup>
  <sets>
    <set finder="property" scope="instance" fileName="${IS_HOME}/config/${SERVER_NAME}.properties"/>
    <set finder="property" scope="cluster" fileName="${IS_SHARE}/system/config/cluster/orm.properties"/>
  </sets>
</configuration-setup>
