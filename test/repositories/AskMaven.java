import java.io.*;
import java.util.*;
import org.apache.maven.repository.internal.MavenRepositorySystemUtils;
import org.eclipse.aether.*;
import org.eclipse.aether.artifact.*;
import org.eclipse.aether.collection.*;
import org.eclipse.aether.graph.DependencyNode;
import org.eclipse.aether.repository.LocalRepository;
import org.eclipse.aether.resolution.*;
import org.eclipse.aether.util.repository.SimpleArtifactDescriptorPolicy;
import org.eclipse.aether.util.version.GenericVersionScheme;

/**
 * Answers each line of its input, whose fields are separated by tabs, with one line.
 * "order", a, b: the sign of comparing two versions.
 * "classpath", a repository, group:artifact:version, and system properties: what that project gets at run time.
 */
public class AskMaven {
  static final RepositorySystem system = MavenRepositorySystemUtils.newServiceLocator().getService(RepositorySystem.class);

  public static void main(String[] none) throws Exception {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    GenericVersionScheme scheme = new GenericVersionScheme();
    for (String line; (line = input.readLine()) != null; ) {
      String[] fields = line.split("\t");
      try {
        System.out.println("=" + (fields[0].equals("order")
            ? Integer.signum(scheme.parseVersion(fields[1]).compareTo(scheme.parseVersion(fields[2])))
            : classpath(fields)));
      } catch (RepositoryException failure) {
        System.out.println("=failed " + failure.getClass().getSimpleName() + " " + failure.getMessage().split("\n")[0]);
      }
    }
  }

  static String classpath(String[] fields) throws RepositoryException {
    DefaultRepositorySystemSession session = MavenRepositorySystemUtils.newSession();
    session.setOffline(true);
    session.setLocalRepositoryManager(system.newLocalRepositoryManager(session, new LocalRepository(new File(fields[1]), "simple")));
    for (int i = 3; i < fields.length; i++) session.setSystemProperty(fields[i].split("=")[0], fields[i].split("=")[1]);
    DefaultRepositorySystemSession strict = new DefaultRepositorySystemSession(session);
    strict.setArtifactDescriptorPolicy(new SimpleArtifactDescriptorPolicy(false, false));
    Artifact project = new DefaultArtifact(fields[2]);
    ArtifactDescriptorResult pom = system.readArtifactDescriptor(strict, new ArtifactDescriptorRequest(project, null, null));
    // A request with a root artifact and no root dependency is how Maven resolves the project that it builds.
    CollectRequest request = new CollectRequest(pom.getDependencies(), pom.getManagedDependencies(), null);
    request.setRootArtifact(project);
    TreeSet<String> found = new TreeSet<>();
    collect(system.collectDependencies(session, request).getRoot(), session, found);
    return String.join(" ", found);
  }

  static void collect(DependencyNode parent, RepositorySystemSession session, Set<String> found) throws RepositoryException {
    for (DependencyNode node : parent.getChildren()) {
      Artifact artifact = node.getArtifact();
      if (List.of("compile", "runtime").contains(node.getDependency().getScope())) {
        system.resolveArtifact(session, new ArtifactRequest(artifact, null, null));
        String classifier = artifact.getClassifier().isEmpty() ? "" : ":" + artifact.getClassifier();
        String id = artifact.getGroupId() + ":" + artifact.getArtifactId() + ":" + artifact.getVersion();
        if (!artifact.getExtension().equals("pom")) found.add(id + classifier + "@" + artifact.getExtension());
      }
      collect(node, session, found);
    }
  }
}
