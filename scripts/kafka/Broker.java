import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;

/** Formats the storage and runs a node, in one JVM. Arguments: the properties file, then options for formatting. */
public class Broker {
  public static void main(String[] arguments) {
    Thread watcher = new Thread(Broker::haltWithParent);
    watcher.setDaemon(true);
    watcher.start();

    List<String> format = new ArrayList<>(List.of("format", "--ignore-formatted", "--config"));
    format.addAll(List.of(arguments));
    int status = kafka.tools.StorageTool.execute(format.toArray(String[]::new), System.err);
    if (status != 0) System.exit(status);
    kafka.Kafka.main(new String[] {arguments[0]});
  }

  /** Standard input closes however the parent ends, kill -9 included, so no broker is ever left behind. */
  private static void haltWithParent() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException brokenPipe) {
      // The parent is gone just the same.
    }
    Runtime.getRuntime().halt(0);
  }
}
