import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.StringJoiner;

/** Prints as JSON the properties in the files 0, 1, … of a folder. */
public class ReadProperties {
  static String quoted(Object text) {
    StringBuilder json = new StringBuilder("\"");
    for (char unit : text.toString().toCharArray()) json.append("\\u" + Integer.toHexString(0x10000 + unit).substring(1));
    return json + "\"";
  }

  public static void main(String[] args) throws Exception {
    StringJoiner all = new StringJoiner(",", "[", "]");
    for (int index = 0; index < Integer.parseInt(args[1]); index++) {
      Properties properties = new Properties();
      try (var reader = Files.newBufferedReader(Path.of(args[0], "" + index))) {
        properties.load(reader);
      }
      StringJoiner one = new StringJoiner(",", "{", "}");
      properties.forEach((key, value) -> one.add(quoted(key) + ":" + quoted(value)));
      all.add(one.toString());
    }
    System.out.println(all);
  }
}
