"""`tendril mcp`: the graph as tools for agents, by the Model Context Protocol."""
