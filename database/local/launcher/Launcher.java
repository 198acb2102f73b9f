import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Runs a main class, and exits through its shutdown hooks once the file `running` is gone from the folder.
 * Windows has no signal that asks for such an exit, and Neo4j Community no command.
 */
public final class Launcher extends Thread {
    public static void main(String[] arguments) throws ReflectiveOperationException {
        Thread watcher = new Launcher();
        watcher.setDaemon(true);
        watcher.start();
        Object passedOn = Arrays.copyOfRange(arguments, 1, arguments.length);
        Class.forName(arguments[0]).getMethod("main", String[].class).invoke(null, passedOn);
    }

    @Override
    public void run() {
        Path running = Path.of(System.getProperty("condtruss.folder"), "running");
        try {
            while (!Files.notExists(running)) { // unlike exists(), an error in looking does not end it
                Thread.sleep(100);
            }
        } catch (InterruptedException interruption) {
            return;
        }
        System.exit(0);
    }
}
