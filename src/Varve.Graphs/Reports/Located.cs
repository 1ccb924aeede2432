using Varve.Bundles;

namespace Varve.Graphs;

/// <summary>A difference in a container with its path, which starts at that container if none leads there from the root.</summary>
internal sealed record Located(Difference Difference, bool Unreachable, KeyPath Path, int? MovedFrom)
{
    public static IEnumerable<Located> Between(KeyMap before, KeyMap after, HashSet<ContainerId> ofTheGraph)
    {
        (ContainerPaths then, ContainerPaths now) = (new(before), new(after));
        foreach (Difference difference in new Differ(before.Database, before.Database.Reads.Pin(before.Binding.Past), after.Database.Reads.Pin(after.Binding.Past)).All())
        {
            Container container = difference.Container;
            if (ofTheGraph.Contains(container.Binding.Id))
                continue;
            Muid? item = container is Sequence ? difference.Subject.Address : null;
            int? wasAt = item is null || difference.Kind is DifferenceKind.Added or DifferenceKind.Changed ? null : then.IndexOf(container, item.Value);
            int? isAt = item is null || difference.Kind == DifferenceKind.Removed ? null : now.IndexOf(container, item.Value);
            Key? step = (isAt ?? wasAt) is { } index ? (Key)index : difference.Subject == default ? default(Key?) : difference.Subject.Key ?? difference.Subject.ToString();
            KeyPath? home = now.Of(container.Id) ?? then.Of(container.Id);
            yield return new Located(difference, home is null, [.. home ?? [container.ToString()], .. step is { } last ? [last] : Array.Empty<Key>()], isAt is null ? null : wasAt);
        }
    }
}
