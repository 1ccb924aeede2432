// The other process in tests that need one. Each role talks to its test through standard input and output.
using System.Globalization;
using Varve;
using Varve.TestChild;

string path = args[1];
switch (args[0])
{
    case "write-until-killed":
        Roles.WriteUntilKilled(path);
        break;
    case "scan-until-told":
        Roles.ScanUntilTold(path);
        break;
    case "hold-a-read":
        Roles.HoldARead(path);
        break;
    case "forget-to-dispose":
        Roles.ForgetToDispose(path);
        break;
    case "fill-the-disk":
        Roles.FillTheDisk(path);
        break;
    case "fill-the-address-space":
        Roles.FillTheAddressSpace(path);
        break;
    case "count":
        using (var db = Database.Open(path))
        {
            for (int i = int.Parse(args[2], CultureInfo.InvariantCulture); i > 0; i--)
                db.Transact(() => db.Root["count"] = (db.Root.TryGetValue("count", out Value count) ? (int)count : 0) + 1);
        }

        break;
    default:
        throw new ArgumentException($"There is no role '{args[0]}'.");
}
