// Runs the programs in a file, which NUL characters separate, and prints the outcome of each as a line.
def shell = new GroovyShell()
new File(args[0]).getText('UTF-8').split('\u0000').each { program ->
  def outcome
  try {
    def result = shell.parse(program).with { it.binding = new Binding(); it.run() }
    outcome = "= $result".toString()
  } catch (Throwable thrown) {
    outcome = "! ${thrown.class.simpleName}".toString()
  }
  println URLEncoder.encode(outcome, 'UTF-8')
}
