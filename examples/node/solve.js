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

const vector = (...numbers) => ({ values: numbers.map((points) => ({ points })) });
const problem = {
  sources: ["Leeds", "York"],
  destinations: ["Bath", "Ely"],
  supply: vector([90, 100, 120], [80]),
  demand: vector([50, 60, 70], [80, 90, 100]),
  // Row by row. A cost with no points blocks its lane, here York to Bath.
  objectives: [{ costs: vector([4, 5, 8], [7], [], [2, 3, 4, 6]) }],
};

const client = new SolverService(process.argv[2] ?? "localhost:50051", grpc.credentials.createInsecure());
const metadata = new grpc.Metadata();
if (process.env.FUZZYFREIGHT_API_KEY) metadata.set("authorization", `Bearer ${process.env.FUZZYFREIGHT_API_KEY}`);

try {
  // A refusal ends the stream with an error. A later failure arrives in it, as the job's last state.
  for await (const { event } of client.solve({ problem }, metadata)) {
    if (event.state?.error) throw new Error(event.state.error.message);
    if (event.state) console.log(event.state.state);
    if (event.progress) console.log(event.progress.message);
    if (event.solution) show(event.solution);
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  client.close();
}

// A large solution comes in several parts. The last one has the summary.
function show({ allocations, objectives, summary }) {
  allocations?.quantities.forEach((quantity, at) => {
    const source = problem.sources[allocations.sources[at]];
    const destination = problem.destinations[allocations.destinations[at]];
    console.log(`${source} -> ${destination}: ${quantity}`);
  });
  for (const total of objectives) console.log(`Fuzzy total ${total.name}: ${total.fuzzyCost.points.join(", ")}`);
  if (summary) console.log(summary.status, summary.value ?? summary.message);
}
