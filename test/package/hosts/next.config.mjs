export default {
  output: "standalone",
  serverExternalPackages: process.env.EXTERNAL ? ["statboost"] : [],
  // Otherwise a build asks the registry for newer versions.
  experimental: { agentUpgrade: false },
};
