<ivy-module version="2.0"><info organisation="o" module="a" revision="1.1"/><dependencies><dependency org="o" name="b" rev="2"/></dependencies></ivy-module>
