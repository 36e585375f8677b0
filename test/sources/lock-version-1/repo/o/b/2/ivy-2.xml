<ivy-module version="2.0"><info organisation="o" module="b" revision="2"/></ivy-module>
