using System.Linq.Expressions;

namespace Varve.Graphs;

/// <summary>
/// Tests an entity that cannot be read whole, on the members that its conditions name. The answer is null where it
/// depends on one that cannot be read either.
/// </summary>
internal sealed class PartialTest
{
    private readonly Graph _still, _home;
    private readonly EntityShape _shape;
    private readonly Func<Uid, bool?> _test = _ => true;

    public PartialTest(Graph still, Graph home, EntityShape shape, IEnumerable<LambdaExpression> conditions)
    {
        (_still, _home, _shape) = (still, home, shape);
        foreach (LambdaExpression condition in conditions)
            _test = Both(_test, Logic(condition.Body, condition.Parameters[0]));
    }

    public bool? Of(Uid entity) => _test(entity);

    private static Func<Uid, bool?> Both(Func<Uid, bool?> left, Func<Uid, bool?> right) =>
        entity => left(entity) is var first && first == false ? false : first & right(entity);

    private static Func<Uid, bool?> Negated(Func<Uid, bool?> test) => entity => !test(entity);

    // A member that this program's enum lacks equals none that it has, and might lie below them all or above.
    private static object[] Strangers(Type type)
    {
        Type number = Enum.GetUnderlyingType(type);
        int bits = 8 * System.Runtime.CompilerServices.RuntimeHelpers.SizeOf(number.TypeHandle);
        bool isSigned = Type.GetTypeCode(number) is TypeCode.SByte or TypeCode.Int16 or TypeCode.Int32 or TypeCode.Int64;
        long least = isSigned ? -1L << (bits - 1) : 0, most = ~least;
        return [Undeclared(least, 1), Undeclared(most, -1)];

        object Undeclared(long from, int step) =>
            Enumerable.Range(0, 256)
                .Select(steps => Enum.ToObject(type, from + (steps * step)))
                .FirstOrDefault(member => !Enum.IsDefined(type, member))
            ?? Enum.ToObject(type, from);
    }

    private Func<Uid, bool?> Logic(Expression test, ParameterExpression item) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.AndAlso } both =>
            Both(Logic(both.Left, item), Logic(both.Right, item)),
        BinaryExpression { NodeType: ExpressionType.OrElse } either =>
            Negated(Both(Negated(Logic(either.Left, item)), Negated(Logic(either.Right, item)))),
        UnaryExpression { NodeType: ExpressionType.Not, Method: null } opposite => Negated(Logic(opposite.Operand, item)),
        _ => Comparison(test, item),
    };

    private Func<Uid, bool?> Comparison(Expression test, ParameterExpression item)
    {
        var members = new MemberReplacer(item, _shape);
        Expression replaced = members.Visit(test);
        if (members.NeedsWholeObject)
            return _ => null;

        Func<object?[], bool> compiled =
            Conditions.Compile(Expression.Lambda<Func<object?[], bool>>(replaced, members.Values));
        return entity =>
        {
            List<object?[]> choices = members.Paths.ConvertAll(path => PossibleValues(entity, path));
            if (choices.Exists(values => values.Length == 0))
                return null;
            try
            {
                bool withFirst = compiled([.. choices.Select(values => values[0])]);
                return withFirst == compiled([.. choices.Select(values => values[^1])]) ? withFirst : null;
            }
            catch (Exception error) when (error is NullReferenceException or InvalidOperationException or ArgumentException)
            {
                // What would have guarded it could not be read.
                return null;
            }
        };
    }

    // None, if nothing is known of it.
    private object?[] PossibleValues(Uid entity, List<MemberField> path)
    {
        EntityShape shape = _shape;
        foreach (MemberField reference in path[..^1])
        {
            Atom? target = new Atom(_still, entity, shape.Type).Outs(reference.Field) is [.., var last] ? last : null;
            if (target?.Type != reference.Family.Shapes[0].Type)
                return [];
            (entity, shape) = (target!.Uid, reference.Family.Shapes[0]);
        }

        MemberField field = path[^1];
        try
        {
            if (!new ObjectReader(_still, _home).TryReadMember(entity, shape, field, out object? content))
                return [];
            return [content ?? field.Zero];
        }
        catch (MappingException)
        {
            Type type = Nullable.GetUnderlyingType(field.Member.Type) ?? field.Member.Type;
            bool isNewMember = type.IsEnum
                && _still.Read(slice => slice.Entry(field.Field.Field, new Subject(entity.Start))) is { } stored
                && (EnumValue.In(stored) is not null || stored.Kind == ValueKind.Text);
            return isNewMember ? Strangers(type) : [];
        }
    }

    /// <summary>Puts an element of an array in place of each chain of stored members that starts at the item.</summary>
    private sealed class MemberReplacer(ParameterExpression item, EntityShape shape) : ExpressionVisitor
    {
        public ParameterExpression Values { get; } = Expression.Parameter(typeof(object?[]));

        public List<List<MemberField>> Paths { get; } = [];

        public bool NeedsWholeObject { get; private set; }

        protected override Expression VisitMember(MemberExpression node)
        {
            if (PathTo(node) is not { } path)
                return base.VisitMember(node);
            Paths.Add(path);
            return Expression.Convert(Expression.ArrayIndex(Values, Expression.Constant(Paths.Count - 1)), node.Type);
        }

        protected override Expression VisitParameter(ParameterExpression node)
        {
            NeedsWholeObject |= node == item;
            return node;
        }

        private List<MemberField>? PathTo(MemberExpression node)
        {
            List<MemberField>? way = node.Expression == item
                ? []
                : node.Expression is MemberExpression inner ? PathTo(inner) : null;
            EntityShape? owner = way switch
            {
                [] => shape,
                [.., { HoldsObjects: true, Collection: null, Family.Shapes: [var only] }] => only,
                _ => null,
            };
            MemberField? field =
                Array.Find(owner?.Fields ?? [], field => field.Member.Name == node.Member.Name && field.Member.IsPlain);
            return field is null ? null : [.. way!, field];
        }
    }
}
