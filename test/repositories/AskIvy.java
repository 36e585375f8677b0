import java.io.File;
import java.util.TreeSet;
import org.apache.ivy.Ivy;
import org.apache.ivy.core.module.descriptor.Artifact;
import org.apache.ivy.core.module.id.ModuleRevisionId;
import org.apache.ivy.core.report.ResolveReport;
import org.apache.ivy.core.resolve.IvyNode;
import org.apache.ivy.core.resolve.ResolveOptions;
import org.apache.ivy.plugins.conflict.StrictConflictException;
import org.apache.ivy.util.DefaultMessageLogger;
import org.apache.ivy.util.Message;

/** For each folder, resolves the default conf of its root.xml with its settings.xml and prints one line. */
public class AskIvy {
  public static void main(String[] folders) throws Exception {
    Message.setDefaultLogger(new DefaultMessageLogger(-1));
    for (String folder : folders) {
      try {
        System.out.println("=" + resolve(folder));
      } catch (StrictConflictException refusal) {
        System.out.println("=VERSION_CONFLICT");
      } catch (IllegalStateException | StackOverflowError crash) {
        System.out.println("=crashed");
      }
    }
  }

  static String resolve(String folder) throws Exception {
    Ivy ivy = Ivy.newInstance();
    ivy.getSettings().setDefaultIvyUserDir(new File(folder, "ivy-home"));
    ivy.configure(new File(folder, "settings.xml"));
    ResolveOptions options = new ResolveOptions().setConfs(new String[] {"default"});
    options.setDownload(false).setOutputReport(false).setValidate(false).setCheckIfChanged(false);
    ResolveReport report = ivy.resolve(new File(folder, "root.xml"), options);
    TreeSet<String> found = new TreeSet<>();
    for (IvyNode node : report.getDependencies()) {
      if (node.isEvicted("default")) continue;
      if (node.hasProblem()) return "unresolved";
      ModuleRevisionId id = node.getResolvedId();
      String module = id.getOrganisation() + ":" + id.getName() + ":" + id.getRevision();
      for (Artifact artifact : node.getArtifacts("default")) {
        found.add(module + "/" + artifact.getName() + "." + artifact.getExt());
      }
    }
    return String.join(" ", found);
  }
}
