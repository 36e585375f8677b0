import java.io.FileInputStream;
import java.io.InputStream;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Properties;

/** Prints each file's values, as the JDK reads them, in one line of form encoding. */
public class PrintProperties {
  public static void main(String[] files) throws Exception {
    for (String file : files) {
      Properties properties = new Properties();
      try (InputStream in = new FileInputStream(file)) {
        properties.load(in);
      }
      properties.forEach((key, value) -> System.out.print(encode(key) + "=" + encode(value) + "&"));
      System.out.println();
    }
  }

  private static String encode(Object text) {
    return URLEncoder.encode((String) text, StandardCharsets.UTF_8);
  }
}
