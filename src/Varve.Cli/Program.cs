using Varve.Cli;

using Terminal terminal = Terminal.OfThisProcess();
return VarveCommand.Run(args, terminal);
