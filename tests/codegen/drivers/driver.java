// Serves the calls of toolchains.py from the generated class.
import java.util.Arrays;
import java.util.Scanner;

final class main {
    public static void main(String[] arguments) {
        Scanner in = new Scanner(System.in);
        while (in.hasNextLine()) {
            String[] head = in.nextLine().split(" ");
            double[] all = Arrays.stream(in.nextLine().split(" ")).mapToDouble(Double::valueOf).toArray();
            int n = Integer.parseInt(head[1]), status = 0;
            stats s = head[0].equals("empty") ? new stats() : stats.fromArray(Arrays.copyOf(all, $size));
            double[] xs = Arrays.copyOfRange(all, $size, $size + n), out = {0};
            double[] ws = head[2].equals("-1") ? null : Arrays.copyOfRange(all, $size + n, all.length);
            try {
                $calls
            } catch (IllegalArgumentException error) {
                status = 1;
            }
            String numbers = Arrays.toString(s.toArray()) + Arrays.toString(out);
            System.out.println(status + numbers.replaceAll("[\\[\\],]", " "));
        }
    }
}
