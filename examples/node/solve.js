// Usage: node solve.js [ADDRESS]. If the service has API keys, put yours in FUZZYFREIGHT_API_KEY.
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const protos = fileURLToPath(new URL("../../protos", import.meta.url));
const definition = protoLoader.loadSync("fuzzyfreight/v1/service.proto", {
  includeDirs: [protos],
  enums: String,
  defaults: true,
});
const { SolverService } = grpc.loadPackageDefinition(definition).fuzzyfreight.v1;

// The same keys as in a problem file, so `readFileSync(path, "utf8")` would do in place of `JSON.stringify`.
const problem = {
  sources: ["Leeds", "York"],
  destinations: ["Bath", "Ely"],
  supply: [[90, 100, 120], 80],
  demand: [[50, 60, 70], [80, 90, 100]],
  costs: [
    [[4, 5, 8], 7],
    [null, [2, 3, 4, 6]], // York has no lane to Bath.
  ],
  capacities: [
    [null, 20], // Here null means no limit.
    [null, null],
  ],
};

const client = new SolverService(process.argv[2] ?? "localhost:50051", grpc.credentials.createInsecure());
const metadata = new grpc.Metadata();
if (process.env.FUZZYFREIGHT_API_KEY) metadata.set("authorization", `Bearer ${process.env.FUZZYFREIGHT_API_KEY}`);

try {
  const request = { problemJson: JSON.stringify(problem), asJson: true };
  let text = ""; // A large solution comes in several pieces.
  // A refusal ends the stream with an error. A later failure arrives in it, as the job's last state.
  for await (const { event, solutionJson } of client.solve(request, metadata)) {
    if (event?.state?.error) throw new Error(event.state.error.message);
    if (event?.state) console.log(event.state.state);
    if (event?.progress) console.log(event.progress.message);
    text += solutionJson;
  }
  show(JSON.parse(text));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  client.close();
}

function show({ status, value, message, allocations, objectives }) {
  for (const { source, destination, quantity } of allocations) console.log(`${source} -> ${destination}: ${quantity}`);
  for (const total of objectives) console.log(`Fuzzy total ${total.name}: ${total.fuzzy_cost.points.join(", ")}`);
  console.log(status, value ?? message);
}
