import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;
import org.opensearch.common.settings.Settings;
import org.opensearch.knn.plugin.KNNPlugin;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.transport.Netty4Plugin;

/**
 * One OpenSearch node on loopback, with no authentication, for tests and development.
 *
 * <p>Plugins come from the classpath, which skips the check that their version is exactly the server's. The k-NN
 * plugin is published without its native libraries, so only its Lucene engine works; Shopseek uses no other.
 */
public final class LoopbackNode extends Node {
    private LoopbackNode(Settings settings) {
        super(
            InternalSettingsPreparer.prepareEnvironment(settings, Map.of(), null, () -> "shopseek"),
            List.of(Netty4Plugin.class, KNNPlugin.class),
            true);
    }

    /** Takes the HTTP port, 0 for any that is free, and the data folder. The address is written to logs/http.ports. */
    public static void main(String[] arguments) throws Exception {
        Configurator.setRootLevel(Level.WARN);
        Path home = Files.createDirectories(Path.of(arguments[1]).toAbsolutePath());
        Files.createDirectories(home.resolve("logs"));
        Node node = new LoopbackNode(Settings.builder()
            .put("path.home", home.toString())
            .put("network.host", "127.0.0.1")
            .put("http.port", arguments[0])
            .put("transport.port", "0")
            .put("discovery.type", "single-node")
            .put("node.portsfile", true)
            .put("cluster.routing.allocation.disk.threshold_enabled", false)
            .build());
        node.start();
        System.out.println("OpenSearch is at http://" + Files.readString(home.resolve("logs/http.ports")).trim());
        Thread.currentThread().join();
    }
}
