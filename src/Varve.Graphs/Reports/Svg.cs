using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;
using Microsoft.Msagl.Layout.Layered;
using LaidEdge = Microsoft.Msagl.Core.Layout.Edge;

namespace Varve.Graphs;

/// <summary>Lays a picture out in layers, with MSAGL, and writes it as SVG.</summary>
internal static class Svg
{
    public const int MostParts = 1000;

    // The measures of a 12-pixel monospaced font, which is why one is asked for.
    private const double CharacterWidth = 7.3, LineHeight = 15, Margin = 8;

    private static readonly XNamespace Space = "http://www.w3.org/2000/svg";

    public static string Write(Picture picture)
    {
        var layout = new GeometryGraph { Margins = Margin };
        Node[] nodes = [.. picture.Boxes.Select(box => new Node(CurveFactory.CreateRectangle(box.Lines.Max(Width) + (2 * Margin), (box.Lines.Length * LineHeight) + Margin, default)))];
        LaidEdge[] edges = [.. picture.Arrows.Select(arrow => Arrow(nodes[arrow.From], nodes[arrow.To], arrow.Label))];
        Array.ForEach(nodes, layout.Nodes.Add);
        Array.ForEach(edges, layout.Edges.Add);
        if (nodes.Length > 0)
            new LayeredLayout(layout, new SugiyamaLayoutSettings { Transformation = PlaneTransformation.Rotation(Math.PI / 2), NodeSeparation = 12 }).Run();

        Rectangle bounds = nodes.Length > 0 ? layout.BoundingBox : new Rectangle(0, 0, 1, 1);
        XElement svg = Element("svg", ("viewBox", Numbers(bounds.Left, -bounds.Top, bounds.Width, bounds.Height)), ("width", Numbers(bounds.Width)), ("font-family", "monospace"), ("font-size", "12"));
        svg.Add(Element("rect", ("x", Numbers(bounds.Left)), ("y", Numbers(-bounds.Top)), ("width", "100%"), ("height", "100%"), ("fill", "white")));
        svg.Add(picture.Arrows.Zip(edges, (arrow, edge) => Draw(edge, arrow.Label)), picture.Boxes.Zip(nodes, (box, node) => Draw(node.BoundingBox, box.Lines, box.IsRelation)));
        return svg + "\n";
    }

    private static LaidEdge Arrow(Node from, Node to, string label)
    {
        var edge = new LaidEdge(from, to);
        edge.EdgeGeometry.TargetArrowhead = new Arrowhead { Length = Margin };
        edge.Label = label.Length == 0 ? null : new Label(Width(label), LineHeight, edge);
        return edge;
    }

    private static XElement Draw(Rectangle box, string[] lines, bool rounded) => new(
        Space + "g",
        Element("rect", ("x", Numbers(box.Left)), ("y", Numbers(-box.Top)), ("width", Numbers(box.Width)), ("height", Numbers(box.Height)), ("rx", rounded ? "12" : "2"), ("fill", rounded ? "#fff6df" : "#eaf2fb"), ("stroke", "#456")),
        lines.Select((line, i) => Text(line, box.Left + Margin, ((i + 1) * LineHeight) - box.Top, i == 0 ? "bold" : "normal")));

    private static XElement Draw(LaidEdge edge, string label)
    {
        ICurve curve = edge.Curve;
        (Point tip, Point foot) = (edge.EdgeGeometry.TargetArrowhead.TipPosition, curve.End);
        Point across = (tip - foot).Rotate90Ccw() * 0.4;
        IEnumerable<ICurve> pieces = curve is Curve whole ? whole.Segments : [curve];
        IEnumerable<Point> way = pieces.SelectMany(piece => Enumerable.Range(0, 9).Select(i => piece[piece.ParStart + ((piece.ParEnd - piece.ParStart) * i / 8)]));
        return new XElement(
            Space + "g",
            Element("polyline", ("points", Points(way)), ("fill", "none"), ("stroke", "#456")),
            Element("polygon", ("points", Points([tip, foot + across, foot - across])), ("fill", "#456")),
            edge.Label is { } place ? Text(label, place.BoundingBox.Left, 4 - place.Center.Y, "normal") : null);
    }

    private static XElement Text(string text, double x, double y, string weight)
    {
        XElement element = Element("text", ("x", Numbers(x)), ("y", Numbers(y)), ("font-weight", weight));
        element.Value = string.Concat(text.EnumerateRunes().Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune.ToString() : "\uFFFD"));
        return element;
    }

    // East Asian characters and emoji take two cells.
    private static double Width(string text) => text.EnumerateRunes().Sum(rune => rune.Value >= 0x2E80 ? 2 : 1) * CharacterWidth;

    private static XElement Element(string name, params (string Name, string Value)[] attributes) => new(Space + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    private static string Points(IEnumerable<Point> points) => Numbers([.. points.SelectMany(point => new[] { point.X, -point.Y })]);

    private static string Numbers(params double[] numbers) => string.Join(' ', numbers.Select(number => number.ToString("0.#", CultureInfo.InvariantCulture)));
}
