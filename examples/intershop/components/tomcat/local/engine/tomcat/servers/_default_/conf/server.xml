<?xml version="1.0" encoding="UTF-8"?>
<!-- The template of every instance. The deployment sets the three ports. -->
<Server port="8005" address="127.0.0.1" shutdown="SHUTDOWN">
  <Listener className="org.apache.catalina.startup.VersionLoggerListener"/>
  <Service name="Catalina">
    <Connector address="127.0.0.1" port="8080" redirectPort="8443"/>
    <!-- The example has no certificate, so this one expects a proxy to have ended TLS. -->
    <Connector address="127.0.0.1" port="8443" scheme="https" secure="true"/>
    <Engine name="Catalina" defaultHost="localhost">
      <Host name="localhost" appBase="webapps" autoDeploy="false"/>
    </Engine>
  </Service>
</Server>
